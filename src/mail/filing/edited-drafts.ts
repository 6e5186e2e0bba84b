import { basename, dirname } from "node:path";
import { UserError } from "../../base/errors.ts";
import type { Folder } from "../../store/folder.ts";
import type { NumberSet } from "../../store/number-set.ts";
import type { FilingContext } from "./undo.ts";

/**
 * An editor saves by path, so its draft must keep its number: another message could take it, and be overwritten.
 * Without `numbers`, it checks the whole folder.
 */
export function assertNotInEditor(
  { editedPaths = [] }: FilingContext,
  folder: Folder,
  numbers?: NumberSet,
): void {
  const isAffected = (path: string): boolean =>
    dirname(path) === folder.path && (numbers?.has(Number(basename(path))) ?? true);
  if (editedPaths.some(isAffected))
    throw new UserError(`a draft of +${folder.name} is in the editor, which would save it over another`);
}
