import type { Folder } from "../../store/folder.ts";
import { locateSync } from "../../store/locate.ts";
import { NumberSet } from "../../store/number-set.ts";
import {
  isInPlace,
  type MessageLocation,
  type MessageRef,
  NO_KEY,
  referToFile,
} from "../../store/reference.ts";
import type { Sequences } from "../../store/sequences.ts";
import {
  type FolderMessages,
  type ListSource,
  numbersMayBeReused,
  type SourceChange,
  wasPacked,
  withFingerprint,
} from "./source.ts";

/** Off-screen references are dropped beyond this many screens, because `refresh` checks each one. */
const SCREENS_REMEMBERED = 5;

/** All the messages of one folder. */
export class FolderSource implements ListSource {
  readonly spansFolders = false;
  private listing: NumberSet;
  private sequences: Sequences;
  private references = new Map<number, MessageRef>();
  private watchedSelection = NumberSet.empty;

  constructor(readonly asFolder: Folder) {
    this.listing = asFolder.numbers();
    this.sequences = asFolder.sequences();
  }

  get folders(): Folder[] {
    return [this.asFolder];
  }

  get lastNumber(): number | undefined {
    return this.listing.last;
  }

  locationOf(number: number): MessageLocation {
    return { folder: this.asFolder, number };
  }

  entryAt({ folder, number }: MessageLocation): number | undefined {
    return folder.path === this.asFolder.path ? number : undefined;
  }

  referenceOf(number: number): MessageRef {
    const reference = this.references.get(number) ?? referToFile(this.asFolder, number);
    this.references.set(number, reference);
    return reference;
  }

  fingerprintedReferenceOf(number: number): MessageRef {
    const reference = withFingerprint(this.referenceOf(number));
    this.references.set(number, reference);
    return reference;
  }

  groupByFolder(numbers: NumberSet): FolderMessages[] {
    return numbers.size > 0 ? [{ folder: this.asFolder, numbers }] : [];
  }

  entriesOf({ folder, numbers }: FolderMessages): NumberSet {
    return folder.path === this.asFolder.path ? numbers : NumberSet.empty;
  }

  sequencesOf(): Sequences {
    return this.sequences;
  }

  membersOf(names: readonly string[]): NumberSet {
    return this.sequences.unionOf(names);
  }

  readSequences(): void {
    this.sequences = this.asFolder.sequences();
  }

  watch(visible: readonly number[], selection: NumberSet): void {
    if (visible.length > 0 && this.references.size > selection.size + SCREENS_REMEMBERED * visible.length) {
      const kept = selection.union(NumberSet.of(visible));
      this.references = new Map([...this.references].filter(([number]) => kept.has(number)));
    }
    for (const number of visible) this.referenceOf(number);
    for (const number of selection.minus(this.watchedSelection)) this.referenceOf(number);
    this.watchedSelection = selection;
  }

  staleAmong(numbers: NumberSet): MessageRef[] {
    return [...this.references.values()].filter((seen) => numbers.has(seen.number) && !isInPlace(seen));
  }

  refresh(): SourceChange {
    const before = this.listing;
    const stale = this.staleAmong(before);
    const now = this.listingAfter(stale);
    const among = numbersMayBeReused(before, now, stale) ? now : now.minus(before);
    const found = locateSync(stale, { among: () => among });
    const moves = new Map<number, number>();
    for (const { number } of stale) this.references.delete(number);
    for (const [index, { number }] of stale.entries()) {
      const moved = found[index];
      if (!moved) continue;
      moves.set(number, moved.number);
      this.references.set(moved.number, moved);
    }
    this.listing = now;
    const renumbered = moves.size > 0 || wasPacked(before, now);
    return { stale: NumberSet.of(stale.map(({ number }) => number)), moves, renumbered };
  }

  /**
   * Relists the folder if needed: a deleted message left in the listing would trigger a search of every file.
   */
  private listingAfter(stale: readonly MessageRef[]): NumberSet {
    const { asFolder } = this;
    const isDeletedButListed = ({ number }: MessageRef): boolean =>
      asFolder.numbers().has(number) && referToFile(asFolder, number).key === NO_KEY;
    if (stale.some(isDeletedButListed)) asFolder.files?.refresh();
    return asFolder.numbers();
  }
}
