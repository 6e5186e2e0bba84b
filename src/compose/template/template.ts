// The start of a draft, made by running a template on a message's header.

import { compileFormat } from "../../format/compile.ts";
import { joinFields } from "../../format/fields.ts";
import { type FormatHost, type FormatInput, NO_STYLES } from "../../format/host.ts";
import { runFormat } from "../../format/machine.ts";
import type { Format } from "../../format/program.ts";
import { type Address, bareAddress } from "../../header/address.ts";
import { parseAddresses } from "../../header/address-parser.ts";
import { isDeliverable } from "../../header/address-repair.ts";
import { decodedLine } from "../../header/encoded-words.ts";
import { mayHoldAddresses } from "../../header/field-names.ts";
import type { Header } from "../../header/fields.ts";
import { withoutReplyPrefixes } from "../../header/subject.ts";
import { formatHost, readFormat } from "../../store/formats.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { User } from "../../store/user.ts";
import { readUserFile } from "../../system/user-file.ts";
import { splitDraft, withSeparator } from "../draft/draft-text.ts";
import { guardedDraft } from "../draft/guard.ts";

export const DEFAULT_WIDTH = 72;
/** Components that only the command line may supply. */
const RESERVED_COMPONENT = /^(fcc|digest|nmh-.*)$/;
/** Fields that take a reply away from the author. */
const REDIRECTING_FIELDS = ["reply-to", "mail-reply-to", "mail-followup-to"];
/** A `#` of the template's own that may start a line: at the start of one, or of a branch. */
const TEMPLATE_HASH = /(?<=^|%[|>]|%[<?]\{[^}]*\})#/gm;
/** Stands for such a `#` while the template runs, so that all others can be guarded. Mail cannot guess it. */
const HASH_PLACEHOLDER = `own${Math.random().toString(36).slice(2)}hash`;

interface TemplateInput extends Omit<FormatInput, "component"> {
  header?: Header;
  /** What `%(localmbox)` gives, if not the Local-Mailbox. */
  mailbox?: string;
  /** These take the place of the header's fields. Undefined hides a field. */
  components: Readonly<Record<string, string | undefined>>;
}

/** A draft is UTF-8 whatever the locale, and has no terminal escapes. */
export function draftFormatHost(store: MailStore, mailbox?: string): FormatHost {
  return { ...formatHost(store, NO_STYLES), identity: new User(store, mailbox), utf8: true };
}

/** The directives that a template spells out stay directives, and nothing that it takes from mail becomes one. */
export function compileTemplate(source: string, fileName: string): Format {
  return compileFormat(source.replace(TEMPLATE_HASH, HASH_PLACEHOLDER), fileName);
}

export function readTemplate(store: MailStore, name: string): Format {
  // Compiling it as it is written finds the file, and gives any error its true column.
  const { fileName } = readFormat(store, name);
  return compileTemplate(readUserFile(fileName), fileName);
}

export function fillTemplate(
  store: MailStore,
  format: Format,
  { header, components, mailbox, ...input }: TemplateInput,
): string {
  const component = (name: string): string | undefined => {
    if (Object.hasOwn(components, name)) return components[name];
    const values = RESERVED_COMPONENT.test(name) ? undefined : header?.all(name);
    return values?.length ? joinFields(values, mayHoldAddresses(name), "\t") : undefined;
  };
  const text = runFormat(format, draftFormatHost(store, mailbox), { ...input, component }).replace(
    /(?<=[^\n])$/,
    "\n",
  );
  const draft = guardedDraft(Buffer.from(text)).toString().replaceAll(HASH_PLACEHOLDER, "#");
  return withAccountOutbox(draft, components.fcc);
}

/** A form that spells out `+outbox` means sent mail, and must not send one account's mail to another's server. */
function withAccountOutbox(draft: string, fcc: string | undefined): string {
  if (!fcc?.endsWith("/outbox")) return draft;
  const { header, separator, body } = splitDraft(draft);
  return (
    header.replace(/^((?:resent-)?fcc:[ \t]*)\+?outbox[ \t]*$/im, (_, name) => name + fcc) + separator + body
  );
}

/** Adds text after a template's own, making sure that it cannot be taken for part of the header. */
export function withBody(draft: string, text: string): string {
  return text ? withSeparator(draft) + text : draft;
}

export interface ReplyOptions {
  /** Whether the original's To and Cc, and the user's own addresses, may be among the recipients. */
  copies: { to: boolean; cc: boolean; me: boolean };
  fcc: string | undefined;
  width: number;
  mailbox?: string;
  /** Whether a reply to the user's own mail may go to its recipients. nmh leaves it with none. */
  followsUpOwnMail: boolean;
  /** Addresses to leave out, as `addressKey` gives them. */
  declined?: ReadonlySet<string>;
}

export interface Reply {
  text: string;
  recipients: Address[];
  /** Entries of the original that are no usable address, and were left out. */
  badAddresses: Address[];
  /** The entries that the template considered, including the user's own. */
  candidates: Address[];
}

export function addressKey(address: Address): string {
  return bareAddress(address).toLowerCase();
}

/** The subject without its `Re:`, even one that is hidden in an encoded word. */
function bareSubject(header: Header): string | undefined {
  const subjects = header.all("subject");
  if (subjects.length === 0) return undefined;
  const written = withoutReplyPrefixes(joinFields(subjects, false, "\t"));
  const decoded = decodedLine(written);
  const bare = withoutReplyPrefixes(decoded);
  return bare === decoded ? written : bare;
}

export function addressesInField(header: Header, name: string): Address[] {
  return header.all(name).flatMap((value) => parseAddresses(value, { international: true }));
}

/** Those of the redirecting fields that name nobody. An address with no domain counts only in local mail. */
function unusableFields(header: Header): string[] {
  const isLocal = !addressesInField(header, "from").some(isDeliverable);
  const isUsable = (address: Address): boolean =>
    isDeliverable(address) || (isLocal && address.mailbox !== "");
  return REDIRECTING_FIELDS.filter((name) => !addressesInField(header, name).some(isUsable));
}

export function fillReply(store: MailStore, format: Format, header: Header, options: ReplyOptions): Reply {
  const { copies, fcc, width, mailbox, declined } = options;
  const { identity } = draftFormatHost(store, mailbox);
  const seen = new Set(declined);
  const recipients: Address[] = [];
  const candidates: Address[] = [];
  const unusable = unusableFields(header).filter((name) => format.components.has(name));
  const badAddresses = unusable
    .flatMap((name) => addressesInField(header, name))
    .filter(({ error, mailbox }) => error || mailbox);
  const keepsAddress: FormatInput["keepsAddress"] = (address, caller) => {
    if (address.error) badAddresses.push(address);
    if (address.error || caller === "concataddr") return !address.error;
    candidates.push(address);
    if (seen.has(addressKey(address)) || (!copies.me && identity.isMine(address))) return false;
    seen.add(addressKey(address));
    recipients.push(address);
    return true;
  };
  const components = {
    fcc,
    user: store.env.USER,
    subject: bareSubject(header),
    ...Object.fromEntries(unusable.map((name) => [name, undefined])),
    ...(copies.to ? {} : { to: undefined }),
    ...(copies.cc ? {} : { cc: undefined }),
  };
  return {
    text: fillTemplate(store, format, { header, components, width, mailbox, keepsAddress }),
    recipients,
    badAddresses,
    candidates,
  };
}
