// The messages that a draft answers, forwards or redistributes, and their annotation once it is sent.

import { readFileSync } from "node:fs";
import { localDateText } from "../../header/date.ts";
import { annotate, annotationsIn } from "../../store/annotate.ts";
import type { MailContext } from "../../store/context.ts";
import type { Folder } from "../../store/folder.ts";
import { listFolders } from "../../store/folder-tree.ts";
import { locate } from "../../store/locate.ts";
import { NumberSet } from "../../store/number-set.ts";
import { isInPlace, type MessageRef } from "../../store/reference.ts";

/** A refiled message goes to the end of its new folder, so a search need not read all of the user's mail. */
const RECENT_MESSAGES = 200;

export interface Origin {
  /** Each is keyed by its content hash. */
  originals: readonly MessageRef[];
  /** Absent if the originals are not to be annotated. */
  annotation?: { field: string; inPlace: boolean };
  /** Whether the draft is from `dist`. */
  redistributes?: boolean;
  /** For a reply, the address of the user's that the original was written to. */
  writtenTo?: string;
}

export function recentIn(folder: Folder): NumberSet {
  const numbers = folder.numbers();
  const recent: number[] = [];
  for (
    let number = numbers.last;
    number && recent.length < RECENT_MESSAGES;
    number = numbers.before(number)
  ) {
    recent.push(number);
  }
  return NumberSet.of(recent);
}

/** Each original where it is now, in its folder or lately refiled to another; undefined if it has gone. */
export async function locateOriginals(
  { store, pacer }: MailContext,
  originals: readonly MessageRef[],
): Promise<(MessageRef | undefined)[]> {
  const inSameFolder = await locate(originals, pacer);
  const missing = originals.filter((_, index) => !inSameFolder[index]);
  if (missing.length === 0) return inSameFolder;
  const names = await listFolders(store.root, pacer);
  const elsewhere = (): Folder[] => names.map((name) => store.folder(`+${name}`));
  const refiled = await locate(missing, pacer, { among: recentIn, elsewhere });
  return inSameFolder.map((found) => found ?? refiled.shift());
}

/**
 * Annotates the originals wherever they now are, and warns of each that it cannot. With `isRepeat`, it
 * passes over those that have this date already.
 */
export async function annotateOriginals(
  context: MailContext,
  { originals, annotation }: Origin,
  addresses: readonly string[],
  { date = localDateText(), isRepeat = false } = {},
): Promise<void> {
  if (!annotation) return;
  const packed = originals.find(({ folder }) => !folder.files)?.folder;
  if (packed) return context.warn(`${packed.name} is not an MH folder, so nothing was annotated`);
  const values = [date, ...addresses];
  const isAnnotated = (path: string): boolean =>
    isRepeat &&
    annotationsIn(readFileSync(path), annotation.field).some(({ value }) => value.trim() === date);
  const located = await locateOriginals(context, originals);
  for (const [index, { folder, number }] of originals.entries()) {
    const found = located[index];
    // The search may have taken long enough for the folder to change again.
    const path = found && isInPlace(found) ? found.folder.files?.messagePath(found.number) : undefined;
    if (!path) context.warn(`message ${number} has left +${folder.name}, so it was not annotated`);
    else if (!isAnnotated(path)) annotate(path, annotation.field, values, annotation);
  }
}
