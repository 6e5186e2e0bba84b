// What repl and rsvp share.

import { UserError } from "../../base/errors.ts";
import { addFields, withField } from "../../compose/draft/draft-text.ts";
import type { Author } from "../../compose/draft/identity.ts";
import { formatWithMhl, guardedQuote, type Original } from "../../compose/template/quote.ts";
import {
  addressesOnlyInNames,
  CC_TYPES,
  followUpAddresses,
  makeReply,
  replyOptions,
} from "../../compose/template/reply.ts";
import { addressKey, type Reply, readTemplate, withBody } from "../../compose/template/template.ts";
import type { Format } from "../../format/program.ts";
import { type Address, properAddress } from "../../header/address.ts";
import { LEFT_OUT_FIELD } from "../../header/field-names.ts";
import { safeLine } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, recordUse, type Selection, selectOneMessage } from "../core/selection.ts";
import { signatureFor } from "./author.ts";
import { compose, isForFrontEnd, selectedOrigin } from "./compose.ts";
import {
  inheritEncryption,
  originalAt,
  originalInFile,
  privateReplySubject,
  quoteMode,
  withMessagesAttached,
} from "./original.ts";
import {
  ANNOTATE_SWITCHES,
  AT_FILE_SWITCH,
  BUILD_SWITCH,
  COMPOSE_SWITCHES,
  FROM_SWITCH,
  QUOTE_SWITCHES,
} from "./switches.ts";

export const REPLY_SWITCHES = {
  group: { negatable: true, help: "reply to everyone, with replgroupcomps" },
  cc: { argument: "all|to|cc|me", completes: CC_TYPES, help: "send a copy to these" },
  nocc: { argument: "all|to|cc|me", completes: CC_TYPES, help: "send no copy to these" },
  query: { negatable: true, help: "ask about each address" },
  from: FROM_SWITCH,
  ...QUOTE_SWITCHES,
  fmtproc: { argument: "program", negatable: true, help: "the filter's formatproc" },
  ...ANNOTATE_SWITCHES,
  ...COMPOSE_SWITCHES,
  atfile: AT_FILE_SWITCH,
  build: BUILD_SWITCH,
} as const;

/** The message being replied to. */
export interface ReplyTarget {
  original: Original;
  /** Undefined with -file. */
  selection?: Selection;
  /** Undefined for a message that is not a file of its own. */
  path: string | undefined;
}

export async function chooseReplyTarget(context: CommandContext, args: Arguments): Promise<ReplyTarget> {
  const file = args.text("file");
  if (file !== undefined) {
    if (args.folder || args.words.length > 0) throw new UserError("can't mix files and folders/msgs");
    const original = await originalInFile(context, args, file);
    return { original, path: original.message.label };
  }
  const selection = selectOneMessage(context, chooseFolder(context, args.folder), args.words);
  const path = selection.folder.files?.messagePath(selection.number);
  return { original: await originalAt(context, args, selection), selection, path };
}

/** A group reply goes to Mail-Followup-To, even if the template does not use that field. */
function followUpRecipients(
  context: CommandContext,
  args: Arguments,
  format: Format,
  { header }: Original,
): Address[] | undefined {
  if (!args.flag("group") || format.components.has("mail-followup-to") || isForFrontEnd(context, args))
    return undefined;
  const addresses = followUpAddresses(context.store, header);
  return addresses.length > 0 ? addresses : undefined;
}

/** Warns of each address that gets no copy. Returns what the review screen is to say of them. */
function reportLeftOut(context: CommandContext, args: Arguments, reply: Reply): string[] {
  const bad = new Map(reply.badAddresses.map(({ text, error }) => [safeLine(text.trim()), error]));
  for (const [text, error = "it has no domain"] of bad)
    context.warn(`left out the bad address ${text}: ${safeLine(error)}`);
  if (isForFrontEnd(context, args)) return [];
  const inNames = new Set(addressesOnlyInNames(context.store, reply));
  for (const description of inNames) context.warn(`left out ${description}`);
  return [...[...bad.keys()].map((text) => `${text}, which is no usable address`), ...inNames];
}

/** The template's text. With `fixedRecipients`, the reply goes to those addresses alone. */
export async function fillReplyTemplate(
  context: CommandContext,
  args: Arguments,
  original: Original,
  { identity }: Author,
  fixedRecipients?: readonly Address[],
): Promise<string> {
  const { store } = context;
  const { header } = original;
  const isGroup = args.flag("group") ?? false;
  const format = readTemplate(store, args.text("form") ?? (isGroup ? "replgroupcomps" : "replcomps"));
  const recipientsOverride = fixedRecipients ?? followUpRecipients(context, args, format, original);
  const options = replyOptions(store, {
    header,
    isGroup,
    inReader: context.view !== undefined,
    isForFrontEnd: isForFrontEnd(context, args),
    identity,
    switches: args,
  });
  const proposed = makeReply(store, format, header, options, recipientsOverride);
  const notes = reportLeftOut(context, args, proposed);
  const declined = new Set<string>();
  for (const address of args.flag("query") ? proposed.recipients : []) {
    if (!(await context.confirm(`Reply to ${safeLine(properAddress(address))}?`)))
      declined.add(addressKey(address));
  }
  const reply = makeReply(store, format, header, { ...options, declined }, recipientsOverride);
  const text = addFields(
    reply.text,
    notes.map((entry) => `${LEFT_OUT_FIELD}: ${entry}`),
  );
  // An explicit -from overrides a literal From in the template.
  return identity && args.flag("from") ? withField(text, "From", identity.mailbox) : text;
}

/** Adds the quote and the signature to `template`, and starts the draft. Returns the exit status. */
export async function composeReply(
  context: CommandContext,
  args: Arguments,
  { original, selection, path }: ReplyTarget,
  author: Author,
  template: string,
): Promise<number> {
  const mode = quoteMode(context, args, "mhl.reply");
  let text = template;
  if (mode === "mime") {
    text = withMessagesAttached(context, args, text, [original], selection, "original message");
  } else if (mode) {
    // nmh's repl gives mhl the message on its standard input.
    const quote = await formatWithMhl(context, { ...original, name: "(stdin)", purpose: "reply" }, mode);
    text = withBody(text, guardedQuote(quote, mode.filter));
  }
  text = withBody(text, signatureFor(context, args, author, template));
  if (selection)
    recordUse(context, selection, { current: selection.numbers.first, seen: context.view !== undefined });
  const origin = selection && {
    ...(await selectedOrigin(context, args, selection, "Replied")),
    writtenTo: author.writtenTo,
  };
  const subject = await privateReplySubject(context, args, original);
  const content = inheritEncryption(context, args, text, [original], typeof mode === "object", subject);
  return compose(context, args, content, { origin, originalPath: path, atFile: args.flag("atfile") });
}
