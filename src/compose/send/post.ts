// Sends a draft's text and files its Fcc copies. The caller deals with the draft's file.

import { randomBytes } from "node:crypto";
import { UserError } from "../../base/errors.ts";
import { Header } from "../../header/fields.ts";
import { mhlSettings } from "../../mail/mhl/settings.ts";
import { Region } from "../../mime/region.ts";
import { transportSettings } from "../../net/smtp/settings.ts";
import { checkRecipients, submit } from "../../net/smtp/submit.ts";
import type { TransportHooks } from "../../net/smtp/transport.ts";
import { RecipientsRefused } from "../../net/smtp/transport.ts";
import type { MailContext } from "../../store/context.ts";
import { readFilter } from "../../store/formats.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { User } from "../../store/user.ts";
import { withScratchFile } from "../../system/scratch-file.ts";
import { safeText } from "../../text/safe.ts";
import { Aliases } from "../addresses/aliases.ts";
import { envelopeAddress, fccFolders, recipientsOf } from "../addresses/recipients.ts";
import { DraftText } from "../draft/draft-text.ts";
import { formatWithMhl } from "../template/quote.ts";
import { DEFAULT_WIDTH } from "../template/template.ts";
import { fileFccCopies } from "./after-sending.ts";
import { buildForPostproc, buildOutgoing, type OutgoingOptions } from "./outgoing.ts";
import { originatorOf } from "./outgoing-fields.ts";
import { postproc, runPostproc, type SendContext } from "./programs.ts";
import { protectorFor } from "./protection.ts";
import { type SendSwitches, withSenderSwitches } from "./switches.ts";

export interface SendReport {
  /** What happened, such as "Sent to ana@example.org. Filed in +outbox." */
  text: string;
  /** Set if it should be printed in a shell too, where success is otherwise silent. */
  isVerbose?: boolean;
  /** The message as it was sent, if it was encrypted. */
  ciphertext?: Buffer;
  /** Whether the draft has Fcc folders, and none got a copy. */
  fccFailed?: boolean;
}

interface PostOptions {
  /** The message that a draft of Resent- fields redistributes. */
  redistributed?: Buffer;
  /** Set by the `post` command, which may itself be the postproc. */
  isPost?: boolean;
}

/** Up to this many recipients are named in a report of one line. */
const MAX_NAMED_RECIPIENTS = 3;

function idDomain(store: MailStore, switches: SendSwitches): OutgoingOptions["idDomain"] {
  const style = switches.text("messageid");
  if (switches.flag("msgid") === false) return false;
  if (style === undefined) return undefined;
  if (style === "localname") return new User(store).host;
  if (style === "random") return randomBytes(9).toString("hex");
  throw new UserError(`bad argument -messageid ${style}: expected localname or random`);
}

function bccFilter(context: MailContext, switches: SendSwitches): OutgoingOptions["filterBcc"] {
  const name = switches.text("filter");
  if (name === undefined) return undefined;
  const quoting = { filter: readFilter(context.store, name), mhl: mhlSettings(context.store) };
  return (bytes) =>
    formatWithMhl(context, { message: Region.holding("draft", bytes), header: new Header(bytes) }, quoting);
}

/** The draft with the parts that `repl -convertargs` asked for, if `mime` has not made them yet. */
async function withConversions(context: MailContext, draft: DraftText): Promise<DraftText> {
  if (!draft.fields.some(({ name }) => /^nmh-mhbuild-/i.test(name))) return draft;
  const { buildMime } = await import("../mhbuild/mhbuild.ts");
  return new DraftText(draft.path, await buildMime(context, draft.path, draft.bytes, { auto: true }));
}

export function transportHooks(context: SendContext, switches: SendSwitches): TransportHooks {
  return {
    prompter: context.interactive ? context : undefined,
    signal: context.pacer.signal,
    trace: switches.flag("snoop") ? (line) => context.out?.write(`${safeText(line)}\n`) : undefined,
    warn: (message) => context.warn(message),
  };
}

export function describeRecipients(addresses: readonly string[]): string {
  if (addresses.length <= MAX_NAMED_RECIPIENTS) return addresses.join(", ");
  return `${addresses[0]} and ${addresses.length - 1} others`;
}

export function protectionLabel({ protector }: OutgoingOptions): "signed" | "encrypted" | undefined {
  return protector && (protector.encrypts ? "encrypted" : "signed");
}

/** `method` is the transport's, and `folders` are those that got a copy. */
export function describeSent(
  method: string | undefined,
  recipients: readonly string[],
  protection: string | undefined,
  folders: readonly string[],
): string {
  const filed = folders.length > 0 ? ` Filed in ${folders.join(", ")}.` : "";
  if (method === "none") return `Nothing was sent, since mts is none.${filed}`;
  return `Sent to ${describeRecipients(recipients)}${protection ? `, ${protection}` : ""}.${filed}`;
}

async function postByPostproc(
  context: SendContext,
  entry: string,
  draft: DraftText,
  switches: SendSwitches,
  options: OutgoingOptions,
): Promise<SendReport> {
  const message = await buildForPostproc(context.store, draft, options);
  const distSwitch = options.redistributed ? ["-dist"] : [];
  await withScratchFile(context.store.env, message, (file) =>
    runPostproc(context, entry, switches, [...distSwitch, file]),
  );
  return { text: `Sent by ${entry}.`, ciphertext: options.protector?.encrypts ? message : undefined };
}

async function postByTransport(
  context: SendContext,
  draft: DraftText,
  switches: SendSwitches,
  options: OutgoingOptions,
): Promise<SendReport> {
  const { store } = context;
  const settings = transportSettings(store, switches);
  const mail = await buildOutgoing(store, draft, options);
  context.pacer.report({ label: "Sending", done: 0 });
  await submit(store, settings, transportHooks(context, switches), mail);
  const folders = await fileFccCopies(context, fccFolders(draft), mail.content);
  const recipients = mail.submissions.flatMap((submission) => submission.recipients);
  return {
    text: describeSent(settings.method, recipients, protectionLabel(options), folders),
    isVerbose: settings.method === "none" || switches.flag("verbose") || switches.flag("watch"),
    ciphertext: options.protector?.encrypts ? mail.content : undefined,
    fccFailed: folders.length === 0 && fccFolders(draft).length > 0,
  };
}

/** The draft with its conversions made, its sender's switches, and how to build its message. */
export async function prepareDraft(
  context: SendContext,
  source: DraftText,
  given: SendSwitches,
  { redistributed, isPost }: PostOptions,
): Promise<{ draft: DraftText; switches: SendSwitches; options: OutgoingOptions }> {
  const { store } = context;
  if (source.hasGuessedCharset) context.warn(`${source.path} is not UTF-8, so its charset is a guess`);
  const draft = isPost ? source : await withConversions(context, source);
  const aliases = Aliases.load(store, given.texts("alias"));
  const switches = withSenderSwitches(store.profile, given, originatorOf(draft, aliases).address);
  const options: OutgoingOptions = {
    aliases,
    redistributed,
    width: switches.integer("width") ?? DEFAULT_WIDTH,
    idDomain: idDomain(store, switches),
    keepsAddressFormat: switches.flag("format") === false,
    mimeBcc: switches.flag("mime"),
    filterBcc: bccFilter(context, switches),
    // send has already signed or encrypted what it gives to post.
    protector: isPost ? undefined : await protectorFor(context, draft, aliases, given),
  };
  return { draft, switches, options };
}

/** Sends a draft, or throws an error that says who has the mail, if anyone. */
export async function postDraft(
  context: SendContext,
  source: DraftText,
  given: SendSwitches,
  postOptions: PostOptions = {},
): Promise<SendReport> {
  const { draft, switches, options } = await prepareDraft(context, source, given, postOptions);
  const program = postOptions.isPost ? undefined : postproc(context.store);
  if (program) return postByPostproc(context, program, draft, switches, options);
  return postByTransport(context, draft, switches, options);
}

/** The server's answer for each address that it would not take. */
export type Refusals = ReadonlyMap<string, string>;

/** Asks the transport about each recipient, and sends nothing. */
export async function refusalsOf(
  context: SendContext,
  draft: DraftText,
  aliases: Aliases,
  given: SendSwitches,
): Promise<Refusals> {
  const { store } = context;
  const sender = originatorOf(draft, aliases);
  const switches = withSenderSwitches(store.profile, given, sender.address);
  const addresses = recipientsOf(draft, aliases).map(({ address }) => envelopeAddress(address));
  try {
    await checkRecipients(
      store,
      transportSettings(store, switches),
      transportHooks(context, switches),
      sender,
      addresses,
    );
    return new Map();
  } catch (error) {
    if (error instanceof RecipientsRefused) return error.refusals;
    throw error;
  }
}
