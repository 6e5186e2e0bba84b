// How repl, forw and dist read and quote their original messages.

import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { attempt } from "../../base/errors.ts";
import { packageRoot } from "../../base/package.ts";
import { addAttachments } from "../../compose/draft/attachments.ts";
import { encloseMessage } from "../../compose/draft/enclosures.ts";
import type { NewDraft } from "../../compose/draft/files.ts";
import type { Author } from "../../compose/draft/identity.ts";
import { withPgpOptions, withPrivateSubject } from "../../compose/send/openpgp.ts";
import { decodedHeader, repairedHeader } from "../../compose/template/original-header.ts";
import type { Original, QuoteFilter } from "../../compose/template/quote.ts";
import { withBody } from "../../compose/template/template.ts";
import { decodedLine } from "../../header/encoded-words.ts";
import type { Header } from "../../header/fields.ts";
import { isObscuredSubject, withoutReplyPrefixes } from "../../header/subject.ts";
import { mhlSettings } from "../../mail/mhl/settings.ts";
import { readStructure } from "../../mime/structure.ts";
import { isEncrypted } from "../../mime/summary.ts";
import { shownHeader } from "../../mime/text/security.ts";
import { readFilter } from "../../store/formats.ts";
import { MessageFile, readHead, type StoredMessage } from "../../store/message.ts";
import type { MessageLocation } from "../../store/reference.ts";
import { safeLine } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import type { Selection } from "../core/selection.ts";
import { fromComponent } from "./author.ts";
import { isForFrontEnd } from "./compose.ts";

/** The arguments of a repeatable switch, as one component. */
export function joinedArguments(args: Arguments, name: string): string | undefined {
  return args.texts(name).join(", ") || undefined;
}

/** The components of forwcomps and distcomps that come from the command line. */
export function switchComponents(
  context: CommandContext,
  args: Arguments,
  { identity }: Author,
): Record<string, string | undefined> {
  return {
    "nmh-from": fromComponent(context, args),
    "nmh-to": joinedArguments(args, "to"),
    "nmh-cc": joinedArguments(args, "cc"),
    "nmh-subject": args.text("subject"),
    fcc: joinedArguments(args, "fcc") ?? identity?.fcc,
  };
}

async function decryptedHeader(context: CommandContext, message: StoredMessage): Promise<Header> {
  return shownHeader(await readStructure(message, context.pacer, { gpg: context }));
}

/** A front end's template is not given a protected subject, since it might send it in the clear. */
async function originalOf(
  context: CommandContext,
  args: Arguments,
  message: StoredMessage,
): Promise<Original> {
  const { header } = attempt(`read ${message.label}`, () => readHead(message));
  if (isForFrontEnd(context, args)) return { message, header: repairedHeader(header) };
  // dist sends the message on as it is, so it need not ask for a passphrase.
  const decrypts = args.invokedAs !== "dist" && isEncrypted(message);
  const shown = decrypts ? await decryptedHeader(context, message) : header;
  const hasProtectedSubject = shown.get("subject")?.trim() !== header.get("subject")?.trim();
  return { message, header: decodedHeader(shown), hasProtectedSubject };
}

export function originalInFile(context: CommandContext, args: Arguments, name: string): Promise<Original> {
  return originalOf(context, args, new MessageFile(resolve(context.store.expandHome(name))));
}

export async function originalAt(
  context: CommandContext,
  args: Arguments,
  location: MessageLocation,
): Promise<Original> {
  const original = await originalOf(context, args, location.folder.message(location.number));
  return { ...original, name: String(location.number), form: context.view?.shownForm(location) };
}

/** The last of -format, -filter and -mime decides. The reader's default is -format. */
export function quoteMode(
  context: CommandContext,
  args: Arguments,
  defaultFilter: string,
): QuoteFilter | "mime" | undefined {
  const { store, view } = context;
  const filterNamed = (name: string): QuoteFilter => ({
    filter: readFilter(store, name),
    mhl: mhlSettings(store, args),
  });
  const given = args.flag("mime") ? args.last("mime", "format", "filter") : args.last("format", "filter");
  if (given?.name === "mime" || (given?.negated && args.flag("mime"))) return "mime";
  if (given) return given.negated ? undefined : filterNamed(given.value ?? defaultFilter);
  if (!view) return undefined;
  // Not an installed nmh's filter, which cuts words and links at 80 columns.
  const userFilter = join(store.root, defaultFilter);
  return filterNamed(existsSync(userFilter) ? userFilter : join(packageRoot, "etc", defaultFilter));
}

/** Attaches whole messages. A front end gets mhbuild's directive instead, as it would from nmh. */
export function withMessagesAttached(
  context: CommandContext,
  args: Arguments,
  draft: string,
  originals: readonly Original[],
  selection: Selection | undefined,
  description: string,
): string {
  if (selection?.folder.files && isForFrontEnd(context, args)) {
    const { folder, numbers } = selection;
    return withBody(draft, `#forw [${description}] +${folder.path} ${numbers.toArray().join(" ")}\n`);
  }
  return addAttachments(
    draft,
    originals.map(({ message }) => encloseMessage(context.store, message)),
  );
}

/** The real subject for a front end's reply. Only an original whose subject is obscured is decrypted for it. */
export async function privateReplySubject(
  context: CommandContext,
  args: Arguments,
  { message, header }: Original,
): Promise<string | undefined> {
  const isObscured = isForFrontEnd(context, args) && isObscuredSubject(header.get("subject") ?? "");
  if (!isObscured || !isEncrypted(message)) return undefined;
  const subject = decodedLine((await decryptedHeader(context, message)).get("subject") ?? "...");
  return isObscuredSubject(subject) ? undefined : `Re: ${safeLine(withoutReplyPrefixes(subject).trim())}`;
}

/** A draft made from encrypted mail is encrypted too. If it quotes none, a front end decides that itself. */
export function inheritEncryption(
  context: CommandContext,
  args: Arguments,
  text: string,
  originals: readonly Original[],
  quotesDecrypted: boolean,
  privateSubject?: string,
): NewDraft {
  const encrypt = quotesDecrypted || !isForFrontEnd(context, args) ? true : undefined;
  if (!(encrypt || privateSubject) || !originals.some(({ message }) => isEncrypted(message)))
    return { content: Buffer.from(text) };
  const protectsSubject =
    privateSubject !== undefined || originals.some(({ hasProtectedSubject }) => hasProtectedSubject);
  const isDecrypted = quotesDecrypted || protectsSubject;
  const options = { encrypt, quotesDecrypted: isDecrypted, protectsSubject };
  const draft = privateSubject ? withPrivateSubject(text, privateSubject) : text;
  return { content: Buffer.from(withPgpOptions(draft, options)), isDecrypted };
}
