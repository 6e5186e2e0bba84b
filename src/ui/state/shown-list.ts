import { OpenList } from "../../mail/lists/open-list.ts";
import type { Rows } from "../../mail/lists/rows.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { ConversationPage } from "../conversation/page.ts";
import { clamp, scrollTo } from "./motion.ts";
import type { Highlight } from "./wrapped-line.ts";

/** A list, and the part of it that is on the screen. */
export class ShownList extends OpenList {
  /** The first row on the screen. */
  top = 0;
  height = 1;
  /** The top line's title for a list of results. */
  title: string | undefined;
  savedSearch: string | undefined;
  highlight: Highlight | undefined;
  /** Set if the messages are shown as a conversation's page, in place of their rows. */
  page: ConversationPage | undefined;
  private cursorWhenScrolled: number | undefined;
  private topBeforeShrinking: number | undefined;
  private lastLayout: { rows: Rows; screenRow: number; showedNewest: boolean } | undefined;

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

  /** Scrolls the viewport and the cursor together. */
  scroll(rows: number): void {
    const { list } = this;
    this.top = clamp(this.top + rows, 0, list.rows.length - this.height);
    list.moveTo(list.index + rows);
  }

  /** Scrolls the viewport only. It returns to the cursor when the cursor moves. */
  scrollViewport(rows: number): void {
    this.top += rows;
    this.cursorWhenScrolled = this.list.index;
  }

  /** Resizes the viewport, and scrolls the cursor into it. */
  fit(height: number): void {
    const { rows, index } = this.list;
    if (this.lastLayout && this.lastLayout.rows !== rows) this.top = this.topAfterChange(this.lastLayout);
    if (index !== this.cursorWhenScrolled || height !== this.height) this.cursorWhenScrolled = undefined;
    // The list shrinks while a message is open, and should then come back as it was.
    if (height < this.height) this.topBeforeShrinking ??= this.top;
    if (height > this.height) {
      this.top = this.topBeforeShrinking ?? this.top;
      this.topBeforeShrinking = undefined;
    }
    this.height = height;
    this.top = scrollTo(
      this.cursorWhenScrolled === undefined ? index : this.top,
      this.top,
      height,
      rows.length,
    );
    const showedNewest = this.order.reversed ? this.top === 0 : this.top + height >= rows.length;
    this.lastLayout = { rows, screenRow: index - this.top, showedNewest };

    const inView = this.pageAt(this.top).flatMap((_, row) => this.list.membersAt(this.top + row));
    this.noteVisible(inView);
    // A new message's row may still move until the list is sorted again.
    if (this.arrivals.size === 0 || this.needsArranging || this.isArranging) return;
    this.arrivals = this.arrivals.minus(NumberSet.of(inView));
  }

  /**
   * Keeps the cursor on the same screen row, unless the newest end was in view and new mail would be hidden.
   */
  private topAfterChange({ screenRow, showedNewest }: { screenRow: number; showedNewest: boolean }): number {
    const { rows, index } = this.list;
    if (!showedNewest || this.arrivals.size === 0) return index - screenRow;
    return this.order.reversed
      ? Math.max(0, index - this.height + 1)
      : Math.min(index, rows.length - this.height);
  }
}
