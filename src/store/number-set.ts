export type Range = readonly [low: number, high: number];

/** A bitmap is used for more numbers than this, if it needs at most so many bytes for each. */
const MIN_BITMAP_COUNT = 1000;
const MAX_BITMAP_BYTES_EACH = 32;

/** The first index below `length` that passes a test which all later ones pass too, or else `length`. */
function firstIndexWhere(length: number, passes: (index: number) => boolean): number {
  let low = 0;
  let high = length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

function rangesBySorting(numbers: readonly number[]): Range[] {
  const ranges: [number, number][] = [];
  for (const number of Float64Array.from(numbers).sort()) {
    const last = ranges.at(-1);
    if (last && number <= last[1] + 1) last[1] = number;
    else ranges.push([number, number]);
  }
  return ranges;
}

/** For a large folder, a bitmap is ten times as quick as sorting. */
function rangesByBitmap(numbers: readonly number[], highest: number): Range[] {
  const bitmap = Buffer.alloc(highest + 2);
  for (let index = 0; index < numbers.length; index++) bitmap[numbers[index] as number] = 1;
  const ranges: Range[] = [];
  for (let low = bitmap.indexOf(1); low >= 0; ) {
    const end = bitmap.indexOf(0, low);
    ranges.push([low, end - 1]);
    low = bitmap.indexOf(1, end);
  }
  return ranges;
}

/** An immutable set of message numbers, kept as ranges so that `1-100000` costs nothing. */
export class NumberSet implements Iterable<number> {
  static readonly empty: NumberSet = new NumberSet([]);

  /** Truly private, so that two sets with the same members always compare as equal. */
  #offsets: number[] | undefined;

  /** `ranges` are in order, and neither touch nor overlap. */
  private constructor(readonly ranges: readonly Range[]) {}

  static of(numbers: Iterable<number>): NumberSet {
    if (numbers instanceof NumberSet) return numbers;
    const list = Array.isArray(numbers) ? numbers : [...numbers];
    const highest = list.reduce((most, number) => Math.max(most, number), 0);
    const isDense = list.length > MIN_BITMAP_COUNT && highest < list.length * MAX_BITMAP_BYTES_EACH;
    return new NumberSet(isDense ? rangesByBitmap(list, highest) : rangesBySorting(list));
  }

  static ofRanges(unordered: readonly Range[]): NumberSet {
    const ranges: [number, number][] = [];
    for (const [low, high] of unordered.toSorted((a, b) => a[0] - b[0])) {
      if (high < low) continue;
      const last = ranges.at(-1);
      if (last && low <= last[1] + 1) last[1] = Math.max(last[1], high);
      else ranges.push([low, high]);
    }
    return new NumberSet(ranges);
  }

  get size(): number {
    return this.offsets().at(-1) ?? 0;
  }

  get first(): number | undefined {
    return this.ranges[0]?.[0];
  }

  get last(): number | undefined {
    return this.ranges.at(-1)?.[1];
  }

  has(number: number): boolean {
    const range = this.ranges[this.firstRangeReaching(number)];
    return range !== undefined && range[0] <= number;
  }

  /** The member that has `index` members below it. */
  at(index: number): number | undefined {
    const offsets = this.offsets();
    const rangeIndex = firstIndexWhere(this.ranges.length, (next) => (offsets[next + 1] ?? 0) > index);
    const range = this.ranges[rangeIndex];
    return range && index >= 0 ? range[0] + index - (offsets[rangeIndex] ?? 0) : undefined;
  }

  /** How many members are below `number`; -1 if it is not one itself. */
  indexOf(number: number): number {
    const rangeIndex = this.firstRangeReaching(number);
    const range = this.ranges[rangeIndex];
    return range && range[0] <= number ? (this.offsets()[rangeIndex] ?? 0) + number - range[0] : -1;
  }

  /** The lowest member above `number`. */
  after(number: number): number | undefined {
    const range = this.ranges[this.firstRangeReaching(number + 1)];
    return range && Math.max(range[0], number + 1);
  }

  /** The highest member below `number`. */
  before(number: number): number | undefined {
    if (this.has(number - 1)) return number - 1;
    return this.ranges[this.firstRangeReaching(number - 1) - 1]?.[1];
  }

  union(other: NumberSet): NumberSet {
    return NumberSet.ofRanges([...this.ranges, ...other.ranges]);
  }

  intersect(other: NumberSet): NumberSet {
    const shared: Range[] = [];
    for (const [low, high] of this.ranges) {
      for (let index = other.firstRangeReaching(low); ; index++) {
        const range = other.ranges[index];
        if (!range || range[0] > high) break;
        shared.push([Math.max(low, range[0]), Math.min(high, range[1])]);
      }
    }
    return new NumberSet(shared);
  }

  minus(other: NumberSet): NumberSet {
    const gaps: Range[] = [];
    let next = 0;
    for (const [low, high] of other.ranges) {
      if (next < low) gaps.push([next, low - 1]);
      next = high + 1;
    }
    gaps.push([next, Number.POSITIVE_INFINITY]);
    return this.intersect(new NumberSet(gaps));
  }

  /** The members from `low` to `high`, both included. */
  between(low: number, high: number): NumberSet {
    return NumberSet.ofRanges([[low, high]]).intersect(this);
  }

  toArray(): number[] {
    const numbers: number[] = [];
    for (const [low, high] of this.ranges) {
      for (let number = low; number <= high; number++) numbers.push(number);
    }
    return numbers;
  }

  *[Symbol.iterator](): Iterator<number> {
    for (const [low, high] of this.ranges) {
      for (let number = low; number <= high; number++) yield number;
    }
  }

  /** As in a sequences file: `3 6 22-33`. */
  toString(): string {
    return this.ranges.map(([low, high]) => (low === high ? `${low}` : `${low}-${high}`)).join(" ");
  }

  private firstRangeReaching(number: number): number {
    return firstIndexWhere(this.ranges.length, (index) => (this.ranges[index] as Range)[1] >= number);
  }

  /** How many members come before each range, and last how many there are. */
  private offsets(): number[] {
    if (this.#offsets) return this.#offsets;
    const offsets = [0];
    for (const [low, high] of this.ranges) offsets.push((offsets.at(-1) ?? 0) + high - low + 1);
    this.#offsets = offsets;
    return offsets;
  }
}
