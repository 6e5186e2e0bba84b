import { UserError } from "../../base/errors.ts";
import { addFields } from "../../compose/draft/draft-text.ts";
import { listAddresses } from "../../compose/template/reply.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import { chooseAuthor } from "./author.ts";
import {
  chooseReplyTarget,
  composeReply,
  fillReplyTemplate,
  REPLY_SWITCHES,
  type ReplyTarget,
} from "./reply.ts";

/** The fields by which mhbuild is asked to convert parts of the original. */
function conversionFields(args: Arguments, { path }: ReplyTarget): string[] {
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
    const target = await chooseReplyTarget(context, args);
    const { original, selection } = target;
    const author = chooseAuthor(context, args, selection?.folder, original.header);
    const list = args.flag("list") ? await listAddresses(context.store, original.header) : undefined;
    const template = await fillReplyTemplate(context, args, original, author, list);
    return composeReply(context, args, target, author, addFields(template, conversionFields(args, target)));
  },
});
