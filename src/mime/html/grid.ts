// Lays out a data table as text, with aligned columns.
import { fitToWidth, textWidth } from "../../text/width.ts";
import { wrapLine } from "../../text/wrap.ts";

export const COLUMN_GAP = "  ";
/** Columns are aligned only if they fit an 80-column pane, because wrapping would break the alignment. */
const MAX_ALIGNED_WIDTH = 78;
/** A column is not made narrower than this, nor than its longest word. */
const MIN_WRAPPED_WIDTH = 12;

export interface GridCell {
  lines: string[];
  column: number;
  span: number;
}

type GridRow = readonly GridCell[];

function widthOf(widths: readonly number[]): number {
  return widths.reduce(
    (sum, width) => (width > 0 ? sum + width + COLUMN_GAP.length : sum),
    -COLUMN_GAP.length,
  );
}

function widest(rows: readonly GridRow[], measure: (line: string) => number): number[] {
  const widths: number[] = [];
  for (const { lines, column, span } of rows.flat()) {
    // A cell that spans columns does not widen any of them.
    const needed = lines.map((line) => (span > 1 ? 1 : measure(line)));
    widths[column] = Math.max(widths[column] ?? 0, ...needed);
  }
  return Array.from(widths, (width) => width ?? 0);
}

export function fitsUnwrapped(rows: readonly GridRow[]): boolean {
  return widthOf(widest(rows, textWidth)) <= MAX_ALIGNED_WIDTH;
}

/** Narrows the widest columns until all fit. Undefined if they cannot. */
function columnWidths(rows: readonly GridRow[]): number[] | undefined {
  const natural = widest(rows, textWidth);
  const least = widest(rows, (line) =>
    line.split(" ").reduce((most, word) => Math.max(most, textWidth(word)), 0),
  );
  for (let limit = MAX_ALIGNED_WIDTH; limit >= MIN_WRAPPED_WIDTH; limit--) {
    const widths = natural.map((width, column) => Math.min(width, Math.max(limit, least[column] ?? 0)));
    if (widthOf(widths) <= MAX_ALIGNED_WIDTH) return widths;
  }
  return undefined;
}

function alignedRow(row: GridRow, widths: readonly number[]): string[] {
  const lines: string[] = [];
  const filled = row.filter((cell) => cell.lines.length > 0);
  for (const { lines: texts, column, span } of filled) {
    const indent = widthOf(widths.slice(0, column)) + COLUMN_GAP.length;
    const pieces = span > 1 ? texts : texts.flatMap((text) => wrapLine(text, widths[column] ?? 1));
    pieces.forEach((piece, index) => {
      const before = lines[index] ? lines[index] + COLUMN_GAP : "";
      lines[index] = fitToWidth(before, Math.max(indent, textWidth(before))) + piece;
    });
  }
  return lines;
}

/** For a table too wide to align: values between bars, each after its heading if there is one. */
function listedRow(row: GridRow, headings: GridRow | undefined, used: ReadonlySet<number>): string[] {
  const textOf = ({ lines }: GridCell): string => lines.join(", ");
  if (!headings)
    return [row.flatMap((cell) => textOf(cell) || (used.has(cell.column) ? "-" : [])).join(" | ")];
  if (row === headings) return [];
  const labelled = row.filter(textOf).map((cell) => {
    const heading = headings.findLast(({ column }) => column <= cell.column);
    return heading?.lines.length ? `${heading.lines.join(" ")}: ${textOf(cell)}` : textOf(cell);
  });
  return [labelled.join(" | ")];
}

/** The lines of each row. `headings` is the row among them that names the columns, if one does. */
export function layOutGrid(rows: readonly GridRow[], headings: GridRow | undefined): string[][] {
  const widths = columnWidths(rows);
  if (widths) return rows.map((row) => alignedRow(row, widths));
  const used = new Set(rows.flat().flatMap(({ lines, column }) => (lines.length > 0 ? column : [])));
  return rows.map((row) => listedRow(row, headings, used));
}
