import { basename, join } from "node:path";
import { UserError } from "../../base/errors.ts";
import { localDateText } from "../../header/date.ts";
import { type Annotation, annotate, annotationsIn, removeAnnotations } from "../../store/annotate.ts";
import { filesOf } from "../../store/folder.ts";
import { MessageFile } from "../../store/message.ts";
import { safeLine } from "../../text/safe.ts";
import { ANNOTATE_SWITCHES } from "../compose/switches.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, recordUse, selectMessages } from "../core/selection.ts";

function list({ out }: CommandContext, args: Arguments, path: string, field: string): void {
  for (const [index, { value }] of annotationsIn(new MessageFile(path).readAll(), field).entries()) {
    const number = args.flag("number") ? `${index + 1}\t` : "";
    out.write(`${number}${safeLine(args.flag("text") ? value : basename(value))}\n`);
  }
}

/** Which fields `-delete` removes: by number, else the first that `-text` names, else the first. */
function chooser(number: string | undefined, text: string | undefined): (all: Annotation[]) => Annotation[] {
  if (number === "all") return (all) => all;
  if (number !== undefined) return (all) => all.slice(Number(number) - 1, Number(number));
  const matches = ({ value }: Annotation): boolean =>
    text === undefined || text === (text.startsWith("/") ? value : basename(value));
  return (all) => all.filter(matches).slice(0, 1);
}

function messagePaths(context: CommandContext, args: Arguments): string[] {
  if (args.flag("draft")) return [join(context.store.root, "draft")];
  const folder = filesOf(chooseFolder(context, args.folder));
  const selection = selectMessages(context, folder, args.words, "cur");
  recordUse(context, selection, { current: selection.numbers.first });
  return selection.numbers.toArray().map((number) => folder.messagePath(number));
}

export const anno = defineCommand({
  summary: "Add, list or delete header fields of messages.",
  usage: "[+folder] [msgs]",
  switches: {
    component: { argument: "field", help: "the field's name" },
    text: { argument: "body", help: "the field's text" },
    date: { negatable: true, help: "add a field that holds the date" },
    append: { help: "add at the end of the header" },
    inplace: ANNOTATE_SWITCHES.inplace,
    preserve: { negatable: true, help: "keep the file's times" },
    list: { help: "list the fields of that name" },
    delete: { shortest: 2, help: "delete a field of that name" },
    number: {
      argument: "num|all",
      optionalArgument: /^([1-9]\d*|all)$/,
      shortest: 2,
      help: "number the list, or say which to delete",
    },
    draft: { shortest: 2, help: "work on the file called draft" },
  },
  acrossFolders: {},
  async run(context, args) {
    const field = (args.text("component") ?? (await context.ask("Enter component name: ")) ?? "")
      .trim()
      .replace(/:$/, "");
    if (!/^[A-Za-z0-9][A-Za-z0-9-]*$/.test(field)) throw new UserError(`invalid component name ${field}`);
    const text = args.text("text");
    const options = {
      inPlace: args.flag("inplace") ?? true,
      preserveTimes: args.flag("preserve"),
      append: args.flag("append"),
    };
    const values = [
      ...(args.flag("date") === false ? [] : [localDateText()]),
      ...(text?.match(/\S[^\r\n]*/g) ?? []),
    ];

    const paths = messagePaths(context, args);
    for (const [done, path] of paths.entries()) {
      if (args.flag("list")) list(context, args, path, field);
      else if (args.flag("delete"))
        removeAnnotations(path, field, chooser(args.text("number"), text), options);
      else annotate(path, field, values, options);
      if (context.pacer.due) await context.pacer.pause({ label: "Annotating", done, total: paths.length });
    }
  },
});
