// The start of a draft, made by running a template on a message's header.
import { joinFields } from "../format/fields.ts";
import { type FormatHost, type FormatInput, NO_STYLES } from "../format/host.ts";
import { runFormat } from "../format/machine.ts";
import type { Format } from "../format/program.ts";
import { type Address, bareAddress } from "../header/address.ts";
import type { Header } from "../header/fields.ts";
import { formatHost } from "../store/formats.ts";
import type { MailStore } from "../store/mail-store.ts";
import { splitDraft } from "./draft-text.ts";
import { decodedLine, NAMES_PEOPLE } from "./readable-header.ts";

/** Components that only the command line may supply. */
const RESERVED = /^(fcc|digest|nmh-.*)$/;
const REPLY_PREFIXES = /^(\s*re:)+/i;

export interface TemplateInput extends Omit<FormatInput, "component"> {
  header?: Header;
  /** These take the place of the header's fields. Undefined hides a field. */
  components: Readonly<Record<string, string | undefined>>;
}

/** A draft is UTF-8 whatever the locale, and has no terminal's attributes in it. */
export function draftHost(store: MailStore): FormatHost {
  return { ...formatHost(store, NO_STYLES), utf8: true };
}

export function fillTemplate(
  store: MailStore,
  format: Format,
  { header, components, ...input }: TemplateInput,
): string {
  const component = (name: string): string | undefined => {
    if (Object.hasOwn(components, name)) return components[name];
    const values = RESERVED.test(name) ? undefined : header?.all(name);
    return values?.length ? joinFields(values, NAMES_PEOPLE.test(name), "\t") : undefined;
  };
  return runFormat(format, draftHost(store), { ...input, component }).replace(/(?<=[^\n])$/, "\n");
}

/** Adds text after a template's own, making sure that it cannot be taken for part of the header. */
export function withBody(draft: string, text: string): string {
  return text && !splitDraft(draft).separator ? `${draft}--------\n${text}` : draft + text;
}

export interface ReplyOptions {
  /** Whether the original's To and Cc, and the user's own addresses, may be among the recipients. */
  copies: { to: boolean; cc: boolean; me: boolean };
  fcc: string | undefined;
  width: number;
  /** Addresses to leave out, as `addressKey` gives them. */
  declined?: ReadonlySet<string>;
}

export interface Reply {
  text: string;
  recipients: Address[];
  /** Entries of the original that could not be parsed, and were left out. */
  faulty: Address[];
}

export function addressKey(address: Address): string {
  return bareAddress(address).toLowerCase();
}

/** The subject without its `Re:`, even one that is hidden in an encoded word. */
function bareSubject(header: Header): string | undefined {
  const written = header.get("subject")?.replace(REPLY_PREFIXES, "");
  const decoded = decodedLine(written ?? "");
  return REPLY_PREFIXES.test(decoded) ? decoded.replace(REPLY_PREFIXES, "") : written;
}

export function fillReply(store: MailStore, format: Format, header: Header, options: ReplyOptions): Reply {
  const { copies, fcc, width, declined } = options;
  const { identity } = draftHost(store);
  const seen = new Set(declined);
  const recipients: Address[] = [];
  const faulty: Address[] = [];
  const keepsAddress: FormatInput["keepsAddress"] = (address, caller) => {
    if (address.error) faulty.push(address);
    if (address.error || caller === "concataddr") return !address.error;
    if (seen.has(addressKey(address)) || (!copies.me && identity.isMine(address))) return false;
    seen.add(addressKey(address));
    recipients.push(address);
    return true;
  };
  const components = {
    fcc,
    user: store.env.USER,
    subject: bareSubject(header),
    ...(copies.to ? {} : { to: undefined }),
    ...(copies.cc ? {} : { cc: undefined }),
  };
  return {
    text: fillTemplate(store, format, { header, components, width, keepsAddress }),
    recipients,
    faulty,
  };
}
