import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { UserError } from "../../base/errors.ts";
import { appendToPackedFile } from "../../mail/packed/append.ts";
import type { PackedFormat } from "../../store/packed/separators.ts";
import { counted } from "../../text/plural.ts";
import type { Arguments } from "../core/arguments.ts";
import { type Command, defineCommand } from "../core/command.ts";
import { chooseFolder, recordUse, selectMessages } from "../core/selection.ts";

export const PACKING_SWITCHES = {
  mbox: { help: "part the messages with From lines (the default for a new file)" },
  mmdf: { help: "part the messages with lines of Ctrl-A" },
};

export function packedFormatOf(args: Arguments): PackedFormat | undefined {
  return (["mbox", "mmdf"] as const).find((name) => name === args.last("mbox", "mmdf")?.name);
}

export const packf: Command = defineCommand({
  summary: "Append copies of messages to an mbox or MMDF file.",
  usage: "[+folder] [msgs]",
  switches: {
    file: { argument: "name", completes: "file", help: "the file to write; ./msgbox by default" },
    ...PACKING_SWITCHES,
  },
  async run(context, args) {
    const { store } = context;
    if (args.texts("file").length > 1) throw new UserError("only one file at a time!");
    const path = resolve(store.expandHome(args.text("file") ?? "msgbox"));
    const selection = selectMessages(context, chooseFolder(context, args.folder), args.words, "all");
    const { folder, numbers } = selection;

    if (!existsSync(path) && context.interactive && !(await context.confirm(`Create file "${path}"?`)))
      return 1;
    const messages = numbers.toArray().map((number) => folder.message(number));
    await appendToPackedFile(context, { path, format: packedFormatOf(args), messages });
    recordUse(context, selection, { current: numbers.first });
    context.view?.announce(`Packed ${counted(numbers.size, "message")} into ${path}.`);
    return 0;
  },
});
