// One name for a message, which holds while other programs pack, sort, refile and annotate.

import { explain, UserError } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import { CLOCK_TICK_MS } from "../system/file-stamp.ts";
import type { Folder } from "./folder.ts";
import { LASTING_PREFIX, lastingKey, likenessOf, RELEASED_PREFIX, releasedKey } from "./keys.ts";
import type { StoredMessage } from "./message.ts";
import { NumberSet } from "./number-set.ts";

/** The key at a number that names nothing, or a broken symbolic link. */
export const NO_KEY = "";

export interface Place {
  readonly folder: Folder;
  readonly number: number;
}

/** A message, and where it was last seen. `locate` finds where it is now. */
export interface MessageRef extends Place {
  /** Its file's key, which costs one stat, or else a lasting key, which a record can keep. */
  readonly key: string;
  /**
   * Lets a file's key outlast the file, which `anno -noinplace` and a refile to another disk replace.
   * Only a file made since `sinceMs` is taken for it, so an older duplicate never is.
   */
  readonly likeness?: { digest: number; sinceMs: number };
}

/** For each file that undo has brought back as a copy, the key that its message had at first. */
const firstKeys = new Map<string, string>();

export function firstKeyOf(key: string): string {
  return firstKeys.get(key) ?? key;
}

/** Makes every reference to `original` mean the file that `copy` refers to. */
export function noteReplacement(original: MessageRef, copy: MessageRef): void {
  if (copy.key !== original.key) firstKeys.set(copy.key, firstKeyOf(original.key));
}

/** What `read` makes of the message at a place; undefined if it is gone or cannot be read. */
export function readAt<Result>(
  { folder, number }: Place,
  read: (message: StoredMessage) => Result,
): Result | undefined {
  try {
    return read(folder.message(number));
  } catch (error) {
    if (explain(error) === undefined) throw error;
    return undefined;
  }
}

/** A reference to this very file, and to no copy of it. It costs one stat. */
export function referToFile(folder: Folder, number: number): MessageRef {
  return { folder, number, key: readAt({ folder, number }, (message) => message.facts().identity) ?? NO_KEY };
}

/** A reference for the running process. It costs one stat and one short read. */
export function referTo(folder: Folder, number: number): MessageRef {
  const reference = readAt({ folder, number }, (message) => {
    const { identity, size } = message.facts();
    const likeness = { digest: likenessOf(message, size), sinceMs: Date.now() - CLOCK_TICK_MS };
    return { folder, number, key: identity, likeness };
  });
  return reference ?? referToFile(folder, number);
}

/** A reference whose folder's name, number and key can go in a record. Throws if it cannot be read. */
export function referForRecord(folder: Folder, number: number): MessageRef {
  return { folder, number, key: lastingKey(folder.message(number)) };
}

export async function referToAll(
  folder: Folder,
  numbers: Iterable<number>,
  pacer: Pacer,
  refer: (folder: Folder, number: number) => MessageRef = referTo,
): Promise<MessageRef[]> {
  const references: MessageRef[] = [];
  for (const number of numbers) {
    references.push(refer(folder, number));
    if (pacer.due) await pacer.pause({ label: "Checking", done: references.length });
  }
  return references;
}

/** The likeness of a message whose file was made since `sinceMs`. An older one is not even read. */
export function likenessIfNew(message: StoredMessage, sinceMs: number): number | undefined {
  const { createdMs = 0, size } = message.facts();
  return createdMs >= sinceMs ? likenessOf(message, size) : undefined;
}

function matches({ key, likeness }: MessageRef, message: StoredMessage): boolean {
  if (key.startsWith(LASTING_PREFIX)) return lastingKey(message) === key;
  if (key.startsWith(RELEASED_PREFIX)) return releasedKey(message) === key;
  if (firstKeyOf(message.facts().identity) === firstKeyOf(key)) return true;
  return likeness !== undefined && likenessIfNew(message, likeness.sinceMs) === likeness.digest;
}

export function isInPlace(reference: MessageRef): boolean {
  return readAt(reference, (message) => matches(reference, message)) ?? reference.key === NO_KEY;
}

export function assertInPlace(reference: MessageRef): void {
  if (isInPlace(reference)) return;
  throw new UserError(`another program has moved message ${reference.number} of +${reference.folder.name}`);
}

export function numbersOf(places: readonly Place[]): NumberSet {
  return NumberSet.of(places.map(({ number }) => number));
}
