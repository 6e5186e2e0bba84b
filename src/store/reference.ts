// References, which identify a message while other programs pack, sort, refile and annotate.

import { readOr, UserError } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import { CLOCK_TICK_MS } from "../system/file-stamp.ts";
import {
  CONTENT_HASH_PREFIX,
  contentHash,
  fingerprintOf,
  LEGACY_HASH_PREFIX,
  legacyHash,
} from "./content-hash.ts";
import type { Folder } from "./folder.ts";
import type { StoredMessage } from "./message.ts";
import { NumberSet } from "./number-set.ts";

/** The key at a number that names nothing, or a broken symbolic link. */
export const NO_KEY = "";

export interface MessageLocation {
  readonly folder: Folder;
  readonly number: number;
}

/** A message, and where it was last seen. `locate` finds where it is now. */
export interface MessageRef extends MessageLocation {
  /** Its file id, which costs one stat, or else its content hash, which a record can keep. */
  readonly key: string;
  /**
   * Finds the message after `anno -noinplace` or a refile to another disk has replaced its file.
   * Only a file made since `sinceMs` can match, so an older duplicate never does.
   */
  readonly fingerprint?: { digest: number; sinceMs: number };
}

/** For each file that undo has brought back as a copy, the key that its message had at first. */
const originalKeys = new Map<string, string>();

export function originalKeyOf(key: string): string {
  return originalKeys.get(key) ?? key;
}

/** Makes every reference to `original` mean the file that `copy` refers to. */
export function noteReplacement(original: MessageRef, copy: MessageRef): void {
  if (copy.key !== original.key) originalKeys.set(copy.key, originalKeyOf(original.key));
}

/** What `read` makes of the message at a location; undefined if it is gone or cannot be read. */
export function readAt<Result>(
  { folder, number }: MessageLocation,
  read: (message: StoredMessage) => Result,
): Result | undefined {
  return readOr(() => read(folder.message(number)), undefined);
}

/** A reference to this very file, and to no copy of it. It costs one stat. */
export function referToFile(folder: Folder, number: number): MessageRef {
  return { folder, number, key: readAt({ folder, number }, (message) => message.stat().fileId) ?? NO_KEY };
}

/** A reference for the running process. It costs one stat and one short read. */
export function referTo(folder: Folder, number: number): MessageRef {
  const reference = readAt({ folder, number }, (message) => {
    const { fileId, size } = message.stat();
    const fingerprint = { digest: fingerprintOf(message, size), sinceMs: Date.now() - CLOCK_TICK_MS };
    return { folder, number, key: fileId, fingerprint };
  });
  return reference ?? referToFile(folder, number);
}

/** A reference whose folder's name, number and key can go in a record. Throws if it cannot be read. */
export function referForRecord(folder: Folder, number: number): MessageRef {
  return { folder, number, key: contentHash(folder.message(number)) };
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

/** The fingerprint of a message whose file was made since `sinceMs`. An older one is not even read. */
export function fingerprintIfNew(message: StoredMessage, sinceMs: number): number | undefined {
  const { createdMs = 0, size } = message.stat();
  return createdMs >= sinceMs ? fingerprintOf(message, size) : undefined;
}

function matches({ key, fingerprint }: MessageRef, message: StoredMessage): boolean {
  if (key.startsWith(CONTENT_HASH_PREFIX)) return contentHash(message) === key;
  if (key.startsWith(LEGACY_HASH_PREFIX)) return legacyHash(message) === key;
  if (originalKeyOf(message.stat().fileId) === originalKeyOf(key)) return true;
  return fingerprint !== undefined && fingerprintIfNew(message, fingerprint.sinceMs) === fingerprint.digest;
}

export function isInPlace(reference: MessageRef): boolean {
  return readAt(reference, (message) => matches(reference, message)) ?? reference.key === NO_KEY;
}

export function assertInPlace(reference: MessageRef): void {
  if (isInPlace(reference)) return;
  throw new UserError(`another program has moved message ${reference.number} of +${reference.folder.name}`);
}

export function numbersOf(locations: readonly MessageLocation[]): NumberSet {
  return NumberSet.of(locations.map(({ number }) => number));
}
