import type { Folder } from "../../store/folder.ts";
import type { NumberSet } from "../../store/number-set.ts";
import { type MessageLocation, type MessageRef, referTo } from "../../store/reference.ts";
import type { Sequences } from "../../store/sequences.ts";

/** Messages of one folder. */
export interface Part {
  folder: Folder;
  numbers: NumberSet;
}

/** What other programs, or commands, have done to a source's messages. */
export interface SourceChange {
  /** Entries that no longer mean the message that they did. */
  strayed: NumberSet;
  /** The new entry of each of those that is still there. */
  moves: ReadonlyMap<number, number>;
  /** Whether any entry may have changed its meaning, as after `folder -pack` or `sortm`. */
  renumbered: boolean;
}

/**
 * The messages of a list. Each is an entry, which is a number, so that sets of them are ranges. In a plain
 * folder it is the message's own number, and a reference is made only for a message that the user comes near.
 */
export interface ListSource {
  /** The messages by their entries, for whatever reads a folder: searches, sorting, and names such as `last:5`. */
  readonly numbered: Folder;
  /** The folders that the messages are in. */
  readonly folders: readonly Folder[];
  readonly spansFolders: boolean;
  /** The highest number that any of them has in its folder. */
  readonly lastNumber: number | undefined;
  placeOf(entry: number): MessageLocation;
  entryAt(place: MessageLocation): number | undefined;
  /** The message that an entry meant when it was first asked for. */
  referenceOf(entry: number): MessageRef;
  /** The same, made to outlast a copying of its file, as by `anno`. That costs a read of the message. */
  lastingReferenceOf(entry: number): MessageRef;
  partsOf(entries: NumberSet): Part[];
  entriesOf(part: Part): NumberSet;
  /** As they were last read, by the folder's own numbers. */
  sequencesOf(folder: Folder): Sequences;
  /** The entries that are in any of the named sequences. */
  membersOf(names: readonly string[]): NumberSet;
  readSequences(): void;
  /** Says which messages the user can see, and has selected. `catchUp` follows at least these. */
  watch(visible: readonly number[], selection: NumberSet): void;
  /** Those of `entries` that are known to mean another message now, or none. */
  strayedAmong(entries: NumberSet): MessageRef[];
  catchUp(): SourceChange;
}

/** Unless numbers have changed hands between two listings, a message that moved can only be under a new one. */
export function numbersChangedHands(
  before: NumberSet,
  now: NumberSet,
  strayed: readonly MessageLocation[],
): boolean {
  return filledGaps(before, now) || strayed.some(({ number }) => now.has(number) || !before.has(number));
}

/** Whether messages have gone from above a place where others have come, as when a folder is packed. */
export function filledGaps(before: NumberSet, now: NumberSet): boolean {
  return (now.minus(before).first ?? Number.POSITIVE_INFINITY) < (before.minus(now).last ?? 0);
}

/** `reference` with its message's likeness, if it still means that message. */
export function withLikeness(reference: MessageRef): MessageRef {
  if (reference.fingerprint) return reference;
  const fuller = referTo(reference.folder, reference.number);
  return fuller.key === reference.key ? fuller : reference;
}
