import { UserError } from "../../base/errors.ts";
import { type FolderFiles, filesOf } from "../../store/folder.ts";
import { isDirectory } from "../../store/folder-tree.ts";
import { NumberSet } from "../../store/number-set.ts";
import { safeLine } from "../../text/safe.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { applyEffects, chooseFolder, readerView, selectMessages } from "../core/selection.ts";

/** The number of a name that, here alone, may stand for a message that does not exist. */
function looseNumber(context: CommandContext, folder: FolderFiles, spec: string): number | undefined {
  const last = folder.numbers().last ?? 0;
  if (spec === "new") {
    let number = last + 1;
    while (isDirectory(folder.messagePath(number))) number++;
    return number;
  }
  if (spec === "cur" || spec === ".") {
    const view = folder === context.openFolder ? readerView(context) : undefined;
    const current = view?.cursor ?? folder.sequences().current;
    if (current === undefined) throw new UserError("no cur message");
    return current;
  }
  if (!/^\d+$/.test(spec)) return undefined;
  const number = Number(spec);
  if (number < 1 || number > last) throw new UserError(`message ${number} out of range 1-${last}`);
  return number;
}

export const mhpath = defineCommand({
  summary: "Print the paths of messages, or of a folder.",
  usage: "[+folder] [msgs]",
  switches: {},
  async run(context, args) {
    const { store, out, openFolder } = context;
    // A script needs the exact path, and a terminal must not be given a control character from it.
    const print = (path: string): void => out.write(`${out.isTerminal ? safeLine(path) : path}\n`);
    if (args.words.length === 0) {
      const open = args.folder === undefined ? openFolder?.path : undefined;
      print(open ?? store.folderPath(args.folder ?? `+${store.currentFolderName()}`));
      return;
    }
    const folder = filesOf(chooseFolder(context, args.folder));
    const loose: number[] = [];
    const specs: string[] = [];
    for (const spec of args.words) {
      const number = looseNumber(context, folder, spec);
      if (number === undefined) specs.push(spec);
      else loose.push(number);
    }
    const named = specs.length > 0 ? selectMessages(context, folder, specs, "all").numbers : NumberSet.empty;
    const numbers = named.union(NumberSet.of(loose));
    for (const number of numbers) print(folder.messagePath(number));
    // As in nmh, this sets the Previous-Sequence but not the current folder.
    if (store.profile.words("Previous-Sequence").length > 0) {
      folder.updateSequences((sequences) => applyEffects(store, sequences, numbers, {}));
    }
  },
});
