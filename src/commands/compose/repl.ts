import { UserError } from "../../base/errors.ts";
import { addFields } from "../../compose/draft/draft-text.ts";
import { listAddresses } from "../../compose/template/reply.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import { chooseAuthor } from "./author.ts";
import { type Answered, chooseAnswered, composeReply, REPLY_SWITCHES, replyStart } from "./reply.ts";

/** The fields by which mhbuild is asked to convert parts of the original. */
function conversionFields(args: Arguments, { path }: Answered): string[] {
  const conversions = args.given.filter(({ name }) => name === "convertargs");
  if (conversions.length > 0 && path === undefined)
    throw new UserError("-convertargs needs a message in an MH folder");
  return conversions.flatMap(({ value: type, second: words }) => [
    `Nmh-mhbuild-file-${type}: ${path}`,
    ...(words ? [`Nmh-mhbuild-args-${type}: ${words}`] : []),
  ]);
}

export const repl = defineCommand({
  summary: "Reply to a message.",
  usage: "[+folder] [msg]",
  switches: {
    ...REPLY_SWITCHES,
    list: { negatable: true, help: "reply to the mailing list" },
    convertargs: {
      argument: "type argstring",
      help: "have mhbuild convert the original's parts of this type",
    },
  },
  async run(context, args) {
    const answered = chooseAnswered(context, args);
    const { original, selection } = answered;
    const author = chooseAuthor(context, args, selection?.folder, original.header);
    const list = args.flag("list") ? await listAddresses(context.store, original.header) : undefined;
    const start = await replyStart(context, args, original, author, list);
    return composeReply(context, args, answered, author, addFields(start, conversionFields(args, answered)));
  },
});
