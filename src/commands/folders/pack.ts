import { UserError } from "../../base/errors.ts";
import type { Folder } from "../../store/folder.ts";
import { isDirectory } from "../../store/folder-tree.ts";
import { MhFolder } from "../../store/mh-folder.ts";
import { renumber } from "../../store/renumber.ts";
import type { CommandContext } from "../core/context.ts";

/** For the commands that need messages to be files. */
export function asMhFolder(folder: Folder): MhFolder {
  if (folder instanceof MhFolder) return folder;
  throw new UserError(`${folder.name} is not an MH folder`);
}

/** Closes the gaps in a folder's numbers. */
export async function pack(context: CommandContext, folder: MhFolder, verbose: boolean): Promise<void> {
  folder.refresh();
  const numbers = folder.numbers();
  const newNumbers = new Map<number, number>();
  let target = 1;
  for (const number of numbers) {
    while (!numbers.has(target) && isDirectory(folder.messagePath(target))) target++;
    if (target < number) newNumbers.set(number, target);
    target++;
  }
  await renumber(folder, newNumbers, context.pacer);
  if (verbose) for (const [from, to] of newNumbers) context.out.write(`message ${from} becomes ${to}\n`);
}
