import type { Threads } from "../../search/threads.ts";
import { NumberSet } from "../../store/number-set.ts";
import { clamp, scrollTo } from "./motion.ts";

/** A sorted or threaded order of the folder. Messages that arrived since go at the end. */
export interface Arrangement {
  numbers: readonly number[];
  threads?: Threads;
}

export interface Limit {
  numbers: NumberSet;
  description: string;
}

/** Which messages are listed, in what order, and where the cursor is. It reads no mail. */
export class MessageList {
  rows: readonly number[] = [];
  /** The cursor's row, and the first row on the screen. */
  index = 0;
  top = 0;
  height = 1;
  selection = NumberSet.empty;
  limit: Limit | undefined;
  arrangement: Arrangement | undefined;
  /** For each row, its place in the arrangement. */
  private places: number[] = [];
  /** The numbers of the roots of folded threads. */
  private folded = new Set<number>();

  constructor(public existing: NumberSet) {
    this.rebuild();
  }

  get cursor(): number | undefined {
    return this.rows[this.index];
  }

  /** The messages that are listed, those inside folded threads too. */
  get listed(): NumberSet {
    return this.limit ? this.existing.intersect(this.limit.numbers) : this.existing;
  }

  get visibleRows(): readonly number[] {
    return this.rows.slice(this.top, this.top + this.height);
  }

  resize(height: number): void {
    this.height = height;
    this.top = scrollTo(this.index, this.top, height, this.rows.length);
  }

  moveTo(index: number): void {
    this.index = clamp(index, 0, this.rows.length - 1);
    this.resize(this.height);
  }

  /** Moves the window and the cursor together. */
  scroll(rows: number): void {
    this.top = clamp(this.top + rows, 0, this.rows.length - this.height);
    this.moveTo(this.index + rows);
  }

  /** Puts the cursor on a message, widening the list or unfolding its thread if it is hidden. */
  reveal(number: number): void {
    if (this.existing.has(number) && !this.rows.includes(number)) {
      if (!this.listed.has(number)) this.limit = undefined;
      this.folded.delete(this.rootAt(this.arrangement?.numbers.indexOf(number) ?? -1) ?? 0);
      this.rebuild();
    }
    const index = this.rows.indexOf(number);
    if (index >= 0) this.moveTo(index);
  }

  /** The listed messages from the one after the cursor, round the end, to the cursor's. */
  inOrderFromCursor(direction: 1 | -1): number[] {
    const all = this.folded.size > 0 ? this.order(new Set()).rows : this.rows;
    const ordered = direction > 0 ? all : all.toReversed();
    const next = ordered.indexOf(this.cursor ?? 0) + 1;
    return ordered.slice(next).concat(ordered.slice(0, next));
  }

  /** The listed messages of the thread in a row; just its own message if there are no threads. */
  threadAt(index: number): NumberSet {
    const place = this.places[index];
    const thread = place === undefined ? undefined : this.arrangement?.threads?.threadAt(place);
    return NumberSet.of(thread ?? this.rows.slice(index, index + 1)).intersect(this.listed);
  }

  isFolded(index: number): boolean {
    return this.folded.has(this.rootAt(this.places[index] ?? -1) ?? 0);
  }

  /** What `%(thread)` gives for a row. */
  threadPrefix(index: number): string {
    const place = this.places[index];
    const hidden = this.isFolded(index) ? this.threadAt(index).size - 1 : 0;
    if (hidden > 0) return `[+${hidden}] `;
    return (place !== undefined && this.arrangement?.threads?.prefix(place)) || "";
  }

  toggleFold(): void {
    const root = this.rootAt(this.places[this.index] ?? -1);
    if (root !== undefined && !this.folded.delete(root)) this.folded.add(root);
    this.rebuild();
  }

  toggleAllFolds(): void {
    this.folded = new Set(
      this.folded.size > 0 ? [] : this.places.flatMap((place) => this.rootAt(place) ?? []),
    );
    this.rebuild();
  }

  /** Call after changing `existing`, `limit` or `arrangement`. The cursor stays on its message if it can. */
  rebuild(): void {
    const { listed } = this;
    const screenRow = this.index - this.top;
    const isListed = (number: number): boolean => listed.has(number);
    const wanted = this.rows.slice(this.index).find(isListed) ?? this.rows.findLast(isListed);
    ({ rows: this.rows, places: this.places } = this.order(this.folded));
    this.selection = this.selection.intersect(listed);

    const index = wanted === undefined ? 0 : this.rowShowing(wanted);
    this.top = index - screenRow;
    this.moveTo(index);
  }

  /** A message's own row, or that of the folded thread that it is in. */
  private rowShowing(number: number): number {
    const index = this.rows.indexOf(number);
    if (index >= 0) return index;
    const place = this.arrangement?.numbers.indexOf(number) ?? 0;
    return this.places.findLastIndex((other) => other <= place);
  }

  private rootAt(place: number): number | undefined {
    const threads = this.arrangement?.threads;
    return threads?.numbers[threads.rootRow(place)];
  }

  private order(folded: ReadonlySet<number>): { rows: number[]; places: number[] } {
    const { listed, arrangement } = this;
    if (!arrangement) return { rows: listed.toArray(), places: [] };
    const rows: number[] = [];
    const places: number[] = [];
    let lastRoot: number | undefined;
    arrangement.numbers.forEach((number, place) => {
      const root = this.rootAt(place);
      if (!listed.has(number) || (root === lastRoot && folded.has(root ?? 0))) return;
      lastRoot = root;
      rows.push(number);
      places.push(place);
    });
    return { rows: rows.concat(listed.minus(NumberSet.of(arrangement.numbers)).toArray()), places };
  }
}
