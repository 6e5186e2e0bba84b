import { NumberSet } from "../../store/number-set.ts";
import { ArrangedRows, type Arrangement, RangeRows, type Rows } from "./rows.ts";

const MIN_PREFIX_LEVELS = 4;
const COLUMNS_PER_PREFIX_LEVEL = 20;

interface Limit {
  entries: NumberSet;
  description: string;
}

/** The inputs from which the rows are computed. */
interface RowSpec {
  existing: NumberSet;
  limit: Limit | undefined;
  arrangement: Arrangement | undefined;
  isReversed: boolean;
}

/** Which entries are listed, in what order, and where the cursor is. It reads no mail. */
export class MessageList {
  rows: Rows;
  /** The cursor's row. */
  index = 0;
  selection = NumberSet.empty;
  /** The entries that are listed, those inside folded threads too. */
  listed: NumberSet;
  private spec: RowSpec;
  private foldsAll = false;
  /** The roots of the threads whose fold state is the opposite of `foldsAll`. */
  private readonly toggled = new Set<number>();

  constructor(existing: NumberSet, isReversed = false) {
    this.spec = { existing, limit: undefined, arrangement: undefined, isReversed };
    this.listed = existing;
    this.rows = new RangeRows(existing, isReversed);
  }

  get existing(): NumberSet {
    return this.spec.existing;
  }

  get limit(): Limit | undefined {
    return this.spec.limit;
  }

  get cursor(): number | undefined {
    return this.rows.at(this.index);
  }

  /** What a command acts on: the selection, or else the cursor's message or folded thread. */
  get chosen(): NumberSet {
    return this.selection.size > 0 ? this.selection : this.entriesAt(this.index);
  }

  /** The cursor stays on its message if it can, and otherwise goes to the next that is still listed. */
  update(change: Partial<RowSpec> = {}): void {
    this.spec = { ...this.spec, ...change };
    const { existing, limit, arrangement } = this.spec;
    if (!arrangement) this.toggled.clear();
    this.listed = limit ? existing.intersect(limit.entries) : existing;
    this.selection = this.selection.intersect(this.listed);
    const wanted = this.nearestListed(1) ?? this.nearestListed(-1);
    this.rows = this.rowsWith((root) => this.foldsAll !== this.toggled.has(root));
    this.moveTo(wanted === undefined ? 0 : this.rows.rowShowing(wanted));
  }

  moveTo(index: number): void {
    this.index = Math.max(0, Math.min(index, this.rows.length - 1));
  }

  /** Puts the cursor on an entry's row, removing the limit if that hides it. */
  goTo(entry: number): void {
    if (!this.existing.has(entry)) return;
    if (!this.listed.has(entry)) this.update({ limit: undefined });
    this.moveTo(this.rows.rowShowing(entry));
  }

  /** Like `goTo`, but unfolds the entry's thread if that hides it. */
  reveal(entry: number): void {
    this.goTo(entry);
    if (this.cursor === entry || !this.existing.has(entry)) return;
    this.toggleFold();
    this.moveTo(this.rows.rowShowing(entry));
  }

  /** Every listed entry, starting after the cursor and wrapping around to end on it. */
  *fromCursor(direction: 1 | -1): Generator<number> {
    const rows = this.foldsAll || this.toggled.size > 0 ? this.rowsWith(() => false) : this.rows;
    const start = rows.rowShowing(this.cursor ?? 0) + rows.length;
    for (let step = 1; step <= rows.length; step++) {
      yield rows.at((start + direction * step) % rows.length) as number;
    }
  }

  /** The chosen entries in the order of the list. */
  chosenInOrder(): number[] {
    const { chosen } = this;
    const rows = this.rowsWith(() => false);
    const listed = Array.from({ length: rows.length }, (_, index) => rows.at(index) ?? 0).filter((entry) =>
      chosen.has(entry),
    );
    return [...listed, ...chosen.minus(NumberSet.of(listed))];
  }

  /** The entries that a row stands for, in order: its own, or those of its thread if that is folded. */
  membersAt(index: number): number[] {
    const entry = this.rows.at(index);
    if (entry === undefined) return [];
    return this.isFolded(index) ? this.threadAt(index) : [entry];
  }

  entriesAt(index: number): NumberSet {
    return NumberSet.of(this.membersAt(index));
  }

  /** The listed entries of the thread that a row is in; just its own if there are no threads. */
  threadAt(index: number): number[] {
    const position = this.rows.positionAt(index);
    const thread = position === undefined ? undefined : this.spec.arrangement?.threads?.threadAt(position);
    return (thread ?? [this.rows.at(index) ?? 0]).filter((entry) => this.listed.has(entry));
  }

  /** The entry that a row's message answers, if that is listed. */
  parentAt(index: number): number | undefined {
    const position = this.rows.positionAt(index);
    const parent = position === undefined ? undefined : this.spec.arrangement?.threads?.parentAt(position);
    return parent !== undefined && this.listed.has(parent) ? parent : undefined;
  }

  /** What `%(thread)` gives for a row of this width. A deep thread must leave room for its text. */
  threadPrefix(index: number, columns: number): string {
    const levels = Math.max(MIN_PREFIX_LEVELS, Math.floor(columns / COLUMNS_PER_PREFIX_LEVEL));
    const position = this.rows.positionAt(index);
    const hidden = this.membersAt(index).length - 1;
    if (hidden > 0) return `[+${hidden}] `;
    return (position !== undefined && this.spec.arrangement?.threads?.prefix(position, levels)) || "";
  }

  toggleFold(): void {
    const root = this.rootAt(this.index);
    if (root !== undefined && !this.toggled.delete(root)) this.toggled.add(root);
    this.update();
  }

  /** Unfolds every thread if the user has folded any, and otherwise folds them all. */
  toggleAllFolds(): void {
    this.foldsAll = !this.foldsAll && this.toggled.size === 0;
    this.toggled.clear();
    this.update();
  }

  private isFolded(index: number): boolean {
    const root = this.rootAt(index);
    return root !== undefined && this.foldsAll !== this.toggled.has(root);
  }

  private rootAt(index: number): number | undefined {
    const position = this.rows.positionAt(index);
    const threads = this.spec.arrangement?.threads;
    return position === undefined ? undefined : threads?.numbers[threads.rootRow(position)];
  }

  private nearestListed(direction: 1 | -1): number | undefined {
    if (this.listed.size === 0) return undefined;
    for (let index = this.index; ; index += direction) {
      const entry = this.rows.at(index);
      if (entry === undefined || this.listed.has(entry)) return entry;
    }
  }

  private rowsWith(isFolded: (root: number) => boolean): Rows {
    const { arrangement, isReversed } = this.spec;
    return arrangement
      ? new ArrangedRows(arrangement, this.listed, isReversed, isFolded)
      : new RangeRows(this.listed, isReversed);
  }
}
