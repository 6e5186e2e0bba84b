import { OpenList } from "../../mail/lists/open-list.ts";
import type { Rows } from "../../mail/lists/rows.ts";
import { NumberSet } from "../../store/number-set.ts";
import { clamp, scrollTo } from "./motion.ts";
import type { Highlight } from "./wrapped-line.ts";

/** A list, and the part of it that is on the screen. */
export class ShownList extends OpenList {
  /** The first row on the screen. */
  top = 0;
  height = 1;
  /** What the top line calls a list that is no folder. */
  title: string | undefined;
  savedSearch: string | undefined;
  highlight: Highlight | undefined;
  private leftCursorAt: number | undefined;
  private fitted: { rows: Rows; screenRow: number; showedNewest: boolean } | undefined;

  /** The entries of the rows from `start`, as many as fit on the screen. */
  pageAt(start: number): number[] {
    const { rows } = this.list;
    const entries: number[] = [];
    for (let index = Math.max(0, start); index < Math.min(start + this.height, rows.length); index++) {
      entries.push(rows.at(index) as number);
    }
    return entries;
  }

  /** New mail whose rows the user has not had in view. */
  get hiddenArrivals(): NumberSet {
    return this.arrivals.intersect(this.unseen).intersect(this.list.listed);
  }

  /** Moves the window and the cursor together. */
  scroll(rows: number): void {
    const { list } = this;
    this.top = clamp(this.top + rows, 0, list.rows.length - this.height);
    list.moveTo(list.index + rows);
  }

  /** Moves the window alone. It comes back to the cursor when that moves. */
  lookAround(rows: number): void {
    this.top += rows;
    this.leftCursorAt = this.list.index;
  }

  /** Brings the cursor into a window of `height` rows. */
  fit(height: number): void {
    const { rows, index } = this.list;
    if (this.fitted && this.fitted.rows !== rows) this.top = this.topAfterChange(this.fitted);
    if (index !== this.leftCursorAt || height !== this.height) this.leftCursorAt = undefined;
    this.height = height;
    this.top = scrollTo(this.leftCursorAt === undefined ? index : this.top, this.top, height, rows.length);
    const showedNewest = this.order.reversed ? this.top === 0 : this.top + height >= rows.length;
    this.fitted = { rows, screenRow: index - this.top, showedNewest };

    const inView = this.pageAt(this.top).flatMap((_, row) => this.list.membersAt(this.top + row));
    this.noteVisible(inView);
    // Until the list is in order again, a new message's row is not where it will stay.
    if (this.arrivals.size === 0 || this.needsArranging || this.isArranging) return;
    this.arrivals = this.arrivals.minus(NumberSet.of(inView));
  }

  /** The cursor keeps its row of the screen, unless that would hide mail arriving at an end that was in view. */
  private topAfterChange({ screenRow, showedNewest }: { screenRow: number; showedNewest: boolean }): number {
    const { rows, index } = this.list;
    if (!showedNewest || this.arrivals.size === 0) return index - screenRow;
    return this.order.reversed
      ? Math.max(0, index - this.height + 1)
      : Math.min(index, rows.length - this.height);
  }
}
