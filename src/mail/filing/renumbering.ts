import type { FolderFiles } from "../../store/folder.ts";
import { hasHook, runHook } from "../../store/hooks.ts";
import { renumber } from "../../store/renumber.ts";
import { pathIsTaken } from "../../system/directory.ts";
import { assertNotInEditor } from "./edited-drafts.ts";
import type { FilingContext } from "./undo.ts";

/** Gives messages new numbers, and their sequences with them. The ref-hook hears of each move beforehand. */
export async function renumberMessages(
  context: FilingContext,
  folder: FolderFiles,
  newNumbers: ReadonlyMap<number, number>,
): Promise<void> {
  assertNotInEditor(context, folder);
  const runHooks = (from: number, to: number): Promise<void> =>
    runHook(context, "ref", folder.messagePath(from), folder.messagePath(to));
  return renumber(folder, newNumbers, context.pacer, hasHook(context, "ref") ? runHooks : undefined);
}

/** Closes the gaps in a folder's numbers. Returns the new number of each message that moved, by its old one. */
export async function packFolder(context: FilingContext, folder: FolderFiles): Promise<Map<number, number>> {
  folder.refresh();
  const numbers = folder.numbers();
  const isOtherFile = (number: number): boolean =>
    !numbers.has(number) && pathIsTaken(folder.messagePath(number));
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
