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
  filledGaps,
  type ListSource,
  numbersChangedHands,
  type Part,
  type SourceChange,
  withLikeness,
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

  constructor(readonly numbered: Folder) {
    this.listing = numbered.numbers();
    this.sequences = numbered.sequences();
  }

  get folders(): Folder[] {
    return [this.numbered];
  }

  get lastNumber(): number | undefined {
    return this.listing.last;
  }

  placeOf(number: number): MessageLocation {
    return { folder: this.numbered, number };
  }

  entryAt({ folder, number }: MessageLocation): number | undefined {
    return folder.path === this.numbered.path ? number : undefined;
  }

  referenceOf(number: number): MessageRef {
    const reference = this.references.get(number) ?? referToFile(this.numbered, number);
    this.references.set(number, reference);
    return reference;
  }

  lastingReferenceOf(number: number): MessageRef {
    const reference = withLikeness(this.referenceOf(number));
    this.references.set(number, reference);
    return reference;
  }

  partsOf(numbers: NumberSet): Part[] {
    return numbers.size > 0 ? [{ folder: this.numbered, numbers }] : [];
  }

  entriesOf({ folder, numbers }: Part): NumberSet {
    return folder.path === this.numbered.path ? numbers : NumberSet.empty;
  }

  sequencesOf(): Sequences {
    return this.sequences;
  }

  membersOf(names: readonly string[]): NumberSet {
    return this.sequences.unionOf(names);
  }

  readSequences(): void {
    this.sequences = this.numbered.sequences();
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

  strayedAmong(numbers: NumberSet): MessageRef[] {
    return [...this.references.values()].filter((seen) => numbers.has(seen.number) && !isInPlace(seen));
  }

  catchUp(): SourceChange {
    const before = this.listing;
    const strayed = this.strayedAmong(before);
    const now = this.listingAfter(strayed);
    const among = numbersChangedHands(before, now, strayed) ? now : now.minus(before);
    const found = locateSync(strayed, { among: () => among });
    const moves = new Map<number, number>();
    for (const { number } of strayed) this.references.delete(number);
    for (const [index, { number }] of strayed.entries()) {
      const moved = found[index];
      if (!moved) continue;
      moves.set(number, moved.number);
      this.references.set(moved.number, moved);
    }
    this.listing = now;
    const renumbered = moves.size > 0 || filledGaps(before, now);
    return { strayed: NumberSet.of(strayed.map(({ number }) => number)), moves, renumbered };
  }

  /**
   * Relists the folder if needed: a deleted message left in the listing would trigger a search of every file.
   */
  private listingAfter(strayed: readonly MessageRef[]): NumberSet {
    const { numbered } = this;
    const isStale = ({ number }: MessageRef): boolean =>
      numbered.numbers().has(number) && referToFile(numbered, number).key === NO_KEY;
    if (strayed.some(isStale)) numbered.files?.refresh();
    return numbered.numbers();
  }
}
