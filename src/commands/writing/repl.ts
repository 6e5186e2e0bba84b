import { UserError } from "../../base/errors.ts";
import { addressKey, fillReply, type ReplyOptions, withBody } from "../../draft/template.ts";
import type { Format } from "../../format/program.ts";
import { properAddress } from "../../header/address.ts";
import { firstAddress } from "../../header/address-parser.ts";
import type { Header } from "../../header/fields.ts";
import { readFormat } from "../../store/formats.ts";
import type { StoredMessage } from "../../store/message.ts";
import { User } from "../../store/user.ts";
import { safeLine } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, recordUse, type Selection, selectOneMessage } from "../core/selection.ts";
import { compose, selectedOrigin } from "./compose.ts";
import {
  headerForTemplate,
  listOf,
  messageInFile,
  pathOf,
  quoting,
  withMessagesAttached,
} from "./original.ts";
import { quoteMessage } from "./quote.ts";
import {
  ANNOTATE_SWITCHES,
  AT_FILE_SWITCH,
  BUILD_SWITCH,
  COMPOSE_SWITCHES,
  DEFAULT_WIDTH,
  QUOTE_SWITCHES,
} from "./switches.ts";

const COPY_KINDS = ["all", "to", "cc", "me"];

/** The reader sends no copy to the user, who has the Fcc; and answers their own mail to its recipients. */
function defaultCopies(
  { store, view }: CommandContext,
  isGroup: boolean,
  header: Header,
): ReplyOptions["copies"] {
  if (!view) return { to: isGroup, cc: isGroup, me: isGroup };
  const isOwn = new User(store).isMine(firstAddress(header.get("from") ?? "")) && !header.get("reply-to");
  return { to: isGroup || isOwn, cc: isGroup, me: false };
}

export function replyOptions(context: CommandContext, args: Arguments, header: Header): ReplyOptions {
  const copies = defaultCopies(context, args.flag("group") ?? false, header);
  for (const { name, value = "" } of args.given.filter((given) => /^(no)?cc$/.test(given.name))) {
    const kind = COPY_KINDS.find((candidate) => value && candidate.startsWith(value));
    if (!kind) throw new UserError(`bad argument -${name} ${value}: expected all, to, cc or me`);
    for (const key of ["to", "cc", "me"] as const)
      if (kind === "all" || kind === key) copies[key] = name === "cc";
  }
  return { copies, fcc: listOf(args, "fcc"), width: args.integer("width") ?? DEFAULT_WIDTH };
}

async function replyHeader(
  context: CommandContext,
  args: Arguments,
  format: Format,
  header: Header,
): Promise<string> {
  const options = replyOptions(context, args, header);
  const { text, recipients, faulty } = fillReply(context.store, format, header, options);
  for (const { text, error } of faulty)
    context.warn(`left out the bad address ${safeLine(text).trim()}: ${error}`);
  if (!args.flag("query")) return text;

  const declined = new Set<string>();
  for (const address of recipients) {
    if (!(await context.confirm(`Reply to ${safeLine(properAddress(address))}?`)))
      declined.add(addressKey(address));
  }
  return fillReply(context.store, format, header, { ...options, declined }).text;
}

function chooseOriginal(
  context: CommandContext,
  args: Arguments,
): { message: StoredMessage; selection?: Selection } {
  const file = args.text("file");
  if (file !== undefined) {
    if (args.folder || args.words.length > 0) throw new UserError("can't mix files and folders/msgs");
    return { message: messageInFile(context, file) };
  }
  const selection = selectOneMessage(context, chooseFolder(context, args.folder), args.words);
  recordUse(context, selection, { current: selection.number });
  return { message: selection.folder.message(selection.number), selection };
}

export const repl = defineCommand({
  summary: "Reply to a message.",
  usage: "[+folder] [msg]",
  switches: {
    group: { negatable: true, help: "reply to everyone, with replgroupcomps" },
    cc: { argument: "all|to|cc|me", completes: COPY_KINDS, help: "send a copy to these" },
    nocc: { argument: "all|to|cc|me", completes: COPY_KINDS, help: "send no copy to these" },
    query: { negatable: true, help: "ask about each address" },
    ...QUOTE_SWITCHES,
    fmtproc: { argument: "program", negatable: true, help: "the filter's formatproc" },
    ...ANNOTATE_SWITCHES,
    ...COMPOSE_SWITCHES,
    atfile: AT_FILE_SWITCH,
    build: BUILD_SWITCH,
    convertargs: { argument: "type argstring", ignored: true, help: "the quote is always decoded" },
  },
  async run(context, args) {
    const format = readFormat(
      context.store,
      args.text("form") ?? (args.flag("group") ? "replgroupcomps" : "replcomps"),
    );
    const filter = quoting(context, args, "mhl.reply");
    const { message, selection } = chooseOriginal(context, args);
    const header = headerForTemplate(context, args, message);
    let text = await replyHeader(context, args, format, header);

    const formatproc = args.flag("fmtproc") === false ? "" : args.text("fmtproc");
    const quoted =
      filter && filter !== "mime" ? await quoteMessage(context, filter, message, header, formatproc) : "";
    if (filter === "mime") text = withMessagesAttached(context, args, text, [message], "original message");
    return compose(context, args, Buffer.from(withBody(text, quoted)), {
      origin: selection && selectedOrigin(context, args, selection, "Replied"),
      originalPath: pathOf(message),
      atFile: args.flag("atfile"),
      quoted,
    });
  },
});
