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
  positionAt(index: number): number | undefined;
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
    return index < 0 || index >= this.length ? undefined : this.entries.at(this.oriented(index));
  }

  rowShowing(entry: number): number {
    return this.entries.has(entry) ? this.oriented(this.entries.indexOf(entry)) : -1;
  }

  positionAt(): undefined {
    return undefined;
  }

  private oriented(index: number): number {
    return this.isReversed ? this.length - 1 - index : index;
  }
}

const NO_POSITION = -1;

/** Rows in a sorted or threaded order. Entries that arrived after the sort go at the newest end. */
export class ArrangedRows implements Rows {
  private readonly entries: number[] = [];
  private readonly positions: number[] = [];

  constructor(
    private readonly arrangement: Arrangement,
    private readonly listed: NumberSet,
    isReversed: boolean,
    isFolded: (root: number) => boolean,
  ) {
    const { entries, threads } = arrangement;
    const arrivals = listed.minus(NumberSet.of(entries)).toArray();
    if (isReversed) for (const entry of arrivals.toReversed()) this.add(entry, NO_POSITION);
    let lastRoot: number | undefined;
    for (const [position, entry] of entries.entries()) {
      const root = threads && entries[threads.rootRow(position)];
      const isHidden = root !== undefined && root === lastRoot && isFolded(root);
      if (isHidden || !listed.has(entry)) continue;
      lastRoot = root;
      this.add(entry, position);
    }
    if (!isReversed) for (const entry of arrivals) this.add(entry, NO_POSITION);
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
    const position = this.arrangement.entries.indexOf(entry);
    return this.positions.findLastIndex((other) => other !== NO_POSITION && other <= position);
  }

  positionAt(index: number): number | undefined {
    const position = this.positions[index];
    return position === NO_POSITION ? undefined : position;
  }

  private add(entry: number, position: number): void {
    this.entries.push(entry);
    this.positions.push(position);
  }
}
