import type { Threads } from "../../search/threads.ts";
import { NumberSet } from "../../store/number-set.ts";

/** A sorted or threaded order of a list's entries. */
export interface Arrangement {
  entries: readonly number[];
  threads?: Threads;
}

/** The entries of a list, in the order in which they are shown. */
export interface Rows {
  readonly length: number;
  at(index: number): number | undefined;
  /** The row of an entry, or of the folded thread that it is in; -1 if it has none. */
  rowShowing(entry: number): number;
  /** A row's position in the arrangement; undefined if it has none. */
  placeAt(index: number): number | undefined;
}

/** Rows in numeric order, stored as ranges, so that a large folder needs no array. */
export class RangeRows implements Rows {
  readonly length: number;

  constructor(
    private readonly entries: NumberSet,
    private readonly isReversed: boolean,
  ) {
    this.length = entries.size;
  }

  at(index: number): number | undefined {
    return index < 0 || index >= this.length ? undefined : this.entries.at(this.turned(index));
  }

  rowShowing(entry: number): number {
    return this.entries.has(entry) ? this.turned(this.entries.indexOf(entry)) : -1;
  }

  placeAt(): undefined {
    return undefined;
  }

  private turned(index: number): number {
    return this.isReversed ? this.length - 1 - index : index;
  }
}

const NO_PLACE = -1;

/** Rows in a sorted or threaded order. Entries that arrived after the sort go at the newest end. */
export class ArrangedRows implements Rows {
  private readonly entries: number[] = [];
  private readonly places: number[] = [];

  constructor(
    private readonly arrangement: Arrangement,
    private readonly listed: NumberSet,
    isReversed: boolean,
    isFolded: (root: number) => boolean,
  ) {
    const { entries, threads } = arrangement;
    const arrivals = listed.minus(NumberSet.of(entries)).toArray();
    if (isReversed) for (const entry of arrivals.toReversed()) this.add(entry, NO_PLACE);
    let lastRoot: number | undefined;
    for (const [place, entry] of entries.entries()) {
      const root = threads && entries[threads.rootRow(place)];
      const isHidden = root !== undefined && root === lastRoot && isFolded(root);
      if (isHidden || !listed.has(entry)) continue;
      lastRoot = root;
      this.add(entry, place);
    }
    if (!isReversed) for (const entry of arrivals) this.add(entry, NO_PLACE);
  }

  get length(): number {
    return this.entries.length;
  }

  at(index: number): number | undefined {
    return this.entries[index];
  }

  rowShowing(entry: number): number {
    const index = this.entries.indexOf(entry);
    if (index >= 0 || !this.listed.has(entry)) return index;
    const place = this.arrangement.entries.indexOf(entry);
    return this.places.findLastIndex((other) => other !== NO_PLACE && other <= place);
  }

  placeAt(index: number): number | undefined {
    const place = this.places[index];
    return place === NO_PLACE ? undefined : place;
  }

  private add(entry: number, place: number): void {
    this.entries.push(entry);
    this.places.push(place);
  }
}
