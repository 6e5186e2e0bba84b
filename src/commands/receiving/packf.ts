import { chmodSync, existsSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { attempt, UserError } from "../../base/errors.ts";
import { packMessages } from "../../store/packed/pack.ts";
import { type Command, defineCommand } from "../core/command.ts";
import { chooseFolder, recordUse, selectMessages } from "../core/selection.ts";

export const packf: Command = defineCommand({
  summary: "Append copies of messages to an mbox or MMDF file.",
  usage: "[+folder] [msgs]",
  switches: {
    file: { argument: "name", completes: "file", help: "the file to write; ./msgbox by default" },
    mbox: { help: "part the messages with From lines (the default for a new file)" },
    mmdf: { help: "part the messages with lines of Ctrl-A" },
  },
  async run(context, args) {
    const { store } = context;
    if (args.texts("file").length > 1) throw new UserError("only one file at a time!");
    const path = resolve(store.expandHome(args.text("file") ?? "msgbox"));
    const selection = selectMessages(context, chooseFolder(context, args.folder), args.words, "all");
    const { folder, numbers } = selection;

    if (!existsSync(path)) {
      if (context.interactive && !(await context.confirm(`Create file "${path}"?`))) return 1;
      const mode = store.profile.mode("Msg-Protect", 0o600);
      attempt(`create ${path}`, () => {
        writeFileSync(path, "", { flag: "a", mode });
        chmodSync(path, mode);
      });
    }
    const format = (["mbox", "mmdf"] as const).find((name) => name === args.last("mbox", "mmdf")?.name);
    const messages = numbers.toArray().map((number) => folder.message(number));
    await packMessages(store, { path, format, messages }, context.pacer);
    recordUse(context, selection, { current: numbers.first });
    context.view?.announce(`Packed ${numbers.size} message${numbers.size === 1 ? "" : "s"} into ${path}.`);
    return 0;
  },
});
