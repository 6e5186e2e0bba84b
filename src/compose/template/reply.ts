// The header of a reply: who it goes to, and the template that lays it out.

import { UserError } from "../../base/errors.ts";
import type { Format } from "../../format/program.ts";
import { type Address, bareAddress, properAddress } from "../../header/address.ts";
import { firstAddress } from "../../header/address-parser.ts";
import { addressesInName } from "../../header/address-repair.ts";
import type { Header } from "../../header/fields.ts";
import type { Identity } from "../../profile/identities.ts";
import type { Switches } from "../../profile/switches.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { User } from "../../store/user.ts";
import { safeLine } from "../../text/safe.ts";
import { hasValue, withField } from "../draft/draft-text.ts";
import {
  addressesInField,
  addressKey,
  DEFAULT_WIDTH,
  fillReply,
  type Reply,
  type ReplyOptions,
} from "./template.ts";

export const CC_TYPES = ["all", "to", "cc", "me"];

interface ReplyRequest {
  header: Header;
  isGroup: boolean;
  inReader: boolean;
  isForFrontEnd?: boolean;
  identity: Identity | undefined;
  /** Only -cc, -nocc, -fcc and -width are read. They may come from the profile's `repl:` line. */
  switches: Switches;
}

/** The reader sends no copy to the user, who has the Fcc; and answers their own mail to its recipients. */
function defaultCopies(
  store: MailStore,
  { header, isGroup, inReader }: ReplyRequest,
): ReplyOptions["copies"] {
  if (!inReader) return { to: isGroup, cc: isGroup, me: isGroup };
  const isOwn = new User(store).isMine(firstAddress(header.get("from") ?? "")) && !header.get("reply-to");
  return { to: isGroup || isOwn, cc: isGroup, me: false };
}

export function replyOptions(store: MailStore, request: ReplyRequest): ReplyOptions {
  const { switches, identity } = request;
  const copies = defaultCopies(store, request);
  for (const { name, value = "" } of switches.given.filter((given) => /^(no)?cc$/.test(given.name))) {
    const kind = CC_TYPES.find((candidate) => value && candidate.startsWith(value));
    if (!kind) throw new UserError(`bad argument -${name} ${value}: expected all, to, cc or me`);
    for (const key of ["to", "cc", "me"] as const)
      if (kind === "all" || kind === key) copies[key] = name === "cc";
  }
  return {
    copies,
    fcc: switches.texts("fcc").join(", ") || identity?.fcc,
    width: switches.integer("width") ?? DEFAULT_WIDTH,
    mailbox: identity?.mailbox,
    followsUpOwnMail: !request.isForFrontEnd,
  };
}

/** The addresses in Mail-Followup-To, without the user's. */
export function followUpAddresses(store: MailStore, header: Header): Address[] {
  const user = new User(store);
  return addressesInField(header, "mail-followup-to").filter(
    (address) => address.mailbox && !user.isMine(address),
  );
}

/** Where a reply to the mailing list goes. */
export async function listAddresses(store: MailStore, header: Header): Promise<Address[]> {
  const followUp = followUpAddresses(store, header);
  if (followUp.length > 0) return followUp;
  const { mailingListOf } = await import("../../mime/mailing-list.ts");
  const { post } = await mailingListOf(header);
  if (post) return [firstAddress(post)];
  const isList = header.get("list-id") ?? header.get("list-post");
  throw new UserError(
    isList ? "the mailing list names no address to write to" : "the message is not from a mailing list",
  );
}

/**
 * For a reply that its template addresses to nobody. It goes to the author; if that is the user, to the
 * original's recipients; and if the original was a note to oneself, to the user.
 */
function fallbackRecipients(store: MailStore, header: Header, { followsUpOwnMail }: ReplyOptions): Address[] {
  const user = new User(store);
  const named = (name: string): Address[] => addressesInField(header, name).filter(({ mailbox }) => mailbox);
  const authors = ["from", "sender", "return-path"].map(named).find((list) => list.length > 0) ?? [];
  if (!authors.some((author) => user.isMine(author))) return authors;
  const recipients = [...named("to"), ...named("cc")].filter((recipient) => !user.isMine(recipient));
  if (recipients.length === 0) return authors;
  return followsUpOwnMail ? recipients : [];
}

function addressedTo(reply: Reply, addresses: readonly Address[], { declined }: ReplyOptions): Reply {
  const recipients = addresses.filter((address) => !declined?.has(addressKey(address)));
  const list = recipients.map((address) => safeLine(properAddress(address))).join(",\n    ");
  return { ...reply, text: withField(reply.text, "To", list), recipients, candidates: [...addresses] };
}

/** Describes each address that gets no copy because it is only in a display name. It may be a person of its own. */
export function addressesOnlyInNames(store: MailStore, { candidates }: Reply): string[] {
  const user = new User(store);
  const known = new Set(candidates.map(addressKey));
  return candidates.flatMap((entry) =>
    addressesInName(entry)
      .filter((inName) => !known.has(inName.toLowerCase()) && !user.isMine(firstAddress(inName)))
      .map((inName) => safeLine(`${inName}, which is only in the name of ${bareAddress(entry)}`)),
  );
}

/** Fills the reply template. `recipientsOverride` replaces the recipients that it chose. */
export function makeReply(
  store: MailStore,
  format: Format,
  header: Header,
  options: ReplyOptions,
  recipientsOverride?: readonly Address[],
): Reply {
  const reply = fillReply(store, format, header, options);
  if (recipientsOverride) {
    const badAddresses = addressesInField(header, "mail-followup-to").filter(({ error }) => error);
    return addressedTo(
      { ...reply, text: withField(reply.text, "Cc", ""), badAddresses },
      recipientsOverride,
      options,
    );
  }
  const isUnaddressed =
    reply.recipients.length === 0 && !options.declined?.size && !hasValue(reply.text, "to");
  const fallback =
    isUnaddressed && format.components.has("from") ? fallbackRecipients(store, header, options) : [];
  return fallback.length > 0 ? addressedTo(reply, fallback, options) : reply;
}
