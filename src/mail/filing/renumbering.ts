import { lstatSync } from "node:fs";
import type { MailContext } from "../../store/context.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { hasHook, runHook } from "../../store/hooks.ts";
import { renumber } from "../../store/renumber.ts";

/** Gives messages new numbers, and their sequences with them. The ref-hook hears of each move beforehand. */
export function renumberMessages(
  context: MailContext,
  folder: FolderFiles,
  newNumbers: ReadonlyMap<number, number>,
): Promise<void> {
  const runHooks = (from: number, to: number): Promise<void> =>
    runHook(context, "ref", folder.messagePath(from), folder.messagePath(to));
  return renumber(folder, newNumbers, context.pacer, hasHook(context, "ref") ? runHooks : undefined);
}

/** Closes the gaps in a folder's numbers. Returns the new number of each message that moved, by its old one. */
export async function packFolder(context: MailContext, folder: FolderFiles): Promise<Map<number, number>> {
  folder.refresh();
  const numbers = folder.numbers();
  const isOtherFile = (number: number): boolean =>
    !numbers.has(number) && lstatSync(folder.messagePath(number), { throwIfNoEntry: false }) !== undefined;
  const newNumbers = new Map<number, number>();
  let target = 1;
  for (const number of numbers) {
    while (target < number && isOtherFile(target)) target++;
    if (target < number) newNumbers.set(number, target);
    target++;
  }
  await renumberMessages(context, folder, newNumbers);
  return newNumbers;
}
