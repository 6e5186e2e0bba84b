import type { Folder } from "../../store/folder.ts";
import type { NumberSet } from "../../store/number-set.ts";
import { type MessageLocation, type MessageRef, referTo } from "../../store/reference.ts";
import type { Sequences } from "../../store/sequences.ts";

/** Messages of one folder. */
export interface FolderMessages {
  folder: Folder;
  numbers: NumberSet;
}

/** How a source's messages have changed since the last refresh. */
export interface SourceChange {
  /** Entries that no longer refer to the same message. */
  stale: NumberSet;
  /** The new entry of each stale one whose message is still in the list. */
  moves: ReadonlyMap<number, number>;
  /** Whether any entry may have changed its meaning, as after `folder -pack` or `sortm`. */
  renumbered: boolean;
}

/**
 * The messages of a list. An entry is the integer that identifies a message in the list, so a set of entries
 * is a NumberSet. In a single folder it is the message number, and references are made lazily.
 */
export interface ListSource {
  /**
   * The list as a folder whose message numbers are the entries, for searching, sorting and specs like
   * `last:5`.
   */
  readonly asFolder: Folder;
  /** The folders that the messages are in. */
  readonly folders: readonly Folder[];
  readonly spansFolders: boolean;
  /** The highest number that any of them has in its folder. */
  readonly lastNumber: number | undefined;
  locationOf(entry: number): MessageLocation;
  entryAt(location: MessageLocation): number | undefined;
  /** The message that an entry referred to when it was first asked for. */
  referenceOf(entry: number): MessageRef;
  /**
   * Like `referenceOf`, but it survives the file being replaced by a copy, as by `anno`. It reads the
   * message.
   */
  fingerprintedReferenceOf(entry: number): MessageRef;
  groupByFolder(entries: NumberSet): FolderMessages[];
  entriesOf(group: FolderMessages): NumberSet;
  /** The sequences as last read, in message numbers rather than entries. */
  sequencesOf(folder: Folder): Sequences;
  /** The entries that are in any of the named sequences. */
  membersOf(names: readonly string[]): NumberSet;
  readSequences(): void;
  /** Sets the visible and selected entries. `refresh` tracks at least these. */
  watch(visible: readonly number[], selection: NumberSet): void;
  /** The references among `entries` that are known to be stale. */
  staleAmong(entries: NumberSet): MessageRef[];
  refresh(): SourceChange;
}

/**
 * Whether a number may now belong to another message. If not, a moved message can only be under a new number.
 */
export function numbersMayBeReused(
  before: NumberSet,
  now: NumberSet,
  stale: readonly MessageLocation[],
): boolean {
  return wasPacked(before, now) || stale.some(({ number }) => now.has(number) || !before.has(number));
}

/** Whether a number was added below one that was removed, as when a folder is packed. */
export function wasPacked(before: NumberSet, now: NumberSet): boolean {
  return (now.minus(before).first ?? Number.POSITIVE_INFINITY) < (before.minus(now).last ?? 0);
}

/** Adds the message's fingerprint to `reference`, unless the reference is stale. */
export function withFingerprint(reference: MessageRef): MessageRef {
  if (reference.fingerprint) return reference;
  const fingerprinted = referTo(reference.folder, reference.number);
  return fingerprinted.key === reference.key ? fingerprinted : reference;
}
