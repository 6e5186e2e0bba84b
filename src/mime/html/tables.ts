import { fitToWidth, textWidth } from "../../text/width.ts";
import type { Page, PageLine } from "./page.ts";

const COLUMN_GAP = "  ";
/** Columns are lined up only if they fit the narrowest pane, where wrapping would undo it. */
const MAX_ALIGNED_WIDTH = 78;
/** Two cells longer than this are passages set side by side, not values in a row. */
const LONG_CELL = 50;
const MAX_ALIGNED_ROWS = 2000;
const BULLET = /^ *(\d{1,3}[.)]?|[•·*–-])$/;
const MAX_ITEM_LINES = 50;

/**
 * Most tables in mail only place things on the page, so their cells are read one after the other. A row
 * whose cells are each a single line holds data or a menu, and stays on one line.
 */
export class Table {
  /** For each cell of the open row, the number of lines on the page when it began. */
  private cellStarts: number[] = [];
  private readonly joinedRows: { line: PageLine; cells: string[] }[] = [];

  constructor(private readonly page: Page) {}

  startCell(): void {
    this.page.endLine();
    this.cellStarts.push(this.page.lines.length);
  }

  endRow(): void {
    this.page.endLine();
    const { lines } = this.page;
    const starts = this.cellStarts;
    this.cellStarts = [];
    const heights = starts.map((start, index) => (starts[index + 1] ?? lines.length) - start);
    const first = starts[0] ?? lines.length;
    const line = lines[first];
    if (!line) return;
    if (heights.some((height) => height > 1 || height < 0)) {
      if (!this.joinBullet(starts, first)) this.separateCells(starts);
      return;
    }
    const cells = starts.map((start, index) => (heights[index] ? (lines[start]?.text.trim() ?? "") : ""));
    if (cells.length < 2 || cells.filter((cell) => cell.length > LONG_CELL).length > 1) return;
    lines.length = first + 1;
    line.text = cells.filter(Boolean).join(COLUMN_GAP);
    this.joinedRows.push({ line, cells });
  }

  end(): void {
    this.endRow();
    const columns = this.joinedRows.at(-1)?.cells.length ?? 0;
    const rows = this.joinedRows.filter(({ cells }) => cells.length === columns);
    if (rows.length < 2 || rows.length > MAX_ALIGNED_ROWS) return;
    const widths = Array.from({ length: columns }, (_, column) =>
      Math.max(...rows.map(({ cells }) => textWidth(cells[column] ?? ""))),
    );
    const total = widths.reduce((sum, width) => (width > 0 ? sum + width + COLUMN_GAP.length : sum), 0);
    if (total - COLUMN_GAP.length > MAX_ALIGNED_WIDTH) return;
    for (const { line, cells } of rows) {
      // A link around the row may have added its number since the cells were joined.
      const addition = line.text.slice(cells.filter(Boolean).join(COLUMN_GAP).length);
      const padded = cells.map((cell, column) => fitToWidth(cell, widths[column] ?? 0));
      line.text = padded.filter(Boolean).join(COLUMN_GAP).trimEnd() + addition;
    }
  }

  /** Newsletters build a list item from a cell for the bullet and a cell for the text. */
  private joinBullet(starts: number[], first: number): boolean {
    const { lines } = this.page;
    const [bullet, item] = lines.slice(first, first + 2);
    const isItem = starts.includes(first + 1) && lines.length - first <= MAX_ITEM_LINES;
    if (!bullet || !item || !isItem || !BULLET.test(bullet.text)) return false;
    bullet.text += ` ${item.text.trimStart()}`;
    lines.splice(first + 1, 1);
    return true;
  }

  private separateCells(starts: number[]): void {
    for (const start of starts) {
      const line = this.page.lines[start];
      if (line) line.gapDepth ??= line.depth;
    }
    this.page.endParagraph();
  }
}
