import { COLUMN_GAP, fitsUnwrapped, type GridCell, layOutGrid } from "./grid.ts";
import type { FlowLine, TextFlow } from "./text-flow.ts";

/** A row with two cells longer than this is side-by-side prose, not data. */
const LONG_CELL = 50;
/** A value may have a few lines, as an address has. */
const MAX_VALUE_LINES = 6;
/** A longer table is laid out in batches of this many rows, so that no step takes long. */
const MAX_ROWS_AT_ONCE = 500;
/** A larger table is not laid out, because each enclosing table would move all its lines again. */
const MAX_LINES_AT_ONCE = 10_000;
const MAX_COLUMNS = 100;
const BULLET = /^ *(\d{1,3}[.)]?|[•·*–-])$/;

interface CellAttributes {
  isHeading: boolean;
  columns: number;
  rows: number;
}

interface Cell {
  isHeading: boolean;
  column: number;
  span: number;
  /** The index of its first line in the text flow. */
  start: number;
  lines: FlowLine[];
}

type TableRow = Cell[];

function filledCells(row: TableRow): Cell[] {
  return row.filter(({ lines }) => lines.length > 0);
}

function isOnOneLine(row: TableRow): boolean {
  return row.every(({ lines }) => lines.length <= 1);
}

function hasProseCells(row: TableRow): boolean {
  return row.filter(({ lines }) => lines.some(({ text }) => text.length > LONG_CELL)).length > 1;
}

/** Newsletters build a list item from a cell for the bullet and a cell for the text. */
function isListItem(row: TableRow): boolean {
  const [bullet, ...others] = filledCells(row);
  return others.length === 1 && bullet?.lines.length === 1 && BULLET.test(bullet.lines[0]?.text ?? "");
}

function isHeadingRow(row: TableRow): boolean {
  return filledCells(row).length > 1 && filledCells(row).every(({ isHeading }) => isHeading);
}

function toGrid(row: TableRow): GridCell[] {
  return row.map(({ lines, column, span }) => ({
    lines: lines.map(({ text }) => text.trim()),
    column,
    span,
  }));
}

/** A row of a layout table. Cells of one line each, as in a menu, stay side by side. */
function layoutRow(row: TableRow): FlowLine[] {
  const cells = filledCells(row);
  const lines = cells.flatMap((cell) => cell.lines);
  const [first, second] = lines;
  if (!first || !second) return lines;
  if (isOnOneLine(row))
    return hasProseCells(row)
      ? lines
      : [{ ...first, text: lines.map(({ text }) => text.trim()).join(COLUMN_GAP) }];
  if (isListItem(row))
    return [{ ...first, text: `${first.text} ${second.text.trimStart()}` }, ...lines.slice(2)];
  for (const {
    lines: [line],
  } of cells)
    if (line) line.gapDepth ??= line.depth;
  return lines;
}

/** Where the lines of a row were joined or aligned, its pictures go under the whole row. */
function withImagesOf(row: TableRow, lines: FlowLine[]): FlowLine[] {
  if (lines[0] === filledCells(row)[0]?.lines[0]) return lines;
  const images = row.flatMap((cell) => cell.lines.flatMap((line) => line.images ?? []));
  if (images.length === 0) return lines;
  return lines.map((line, index) => ({ ...line, images: index === lines.length - 1 ? images : undefined }));
}

/**
 * Most tables in mail are for layout, so their cells are read in sequence. One whose rows have short values
 * in the same columns is a data table, and is laid out as a grid.
 */
export class Table {
  private rows: TableRow[] = [];
  private row: TableRow = [];
  /** For each column, how many more rows a rowspan from above covers. */
  private readonly rowsTaken: number[] = [];
  /** The row that names the columns, once it has been met. */
  private headings: TableRow | undefined;

  /** `isLayout` is set by role="presentation". */
  constructor(
    private readonly flow: TextFlow,
    private readonly isLayout: boolean,
  ) {}

  startCell({ isHeading, columns, rows }: CellAttributes): void {
    this.flow.endLine();
    if (this.row.length >= MAX_COLUMNS) this.endRow();
    const previous = this.row.at(-1);
    let column = previous ? previous.column + previous.span : 0;
    while (this.rowsTaken[column]) column++;
    const span = Math.max(1, Math.min(columns, MAX_COLUMNS - column));
    for (let offset = 0; offset < span; offset++) this.rowsTaken[column + offset] = Math.max(1, rows);
    this.row.push({ isHeading, column, span, start: this.flow.lines.length, lines: [] });
  }

  endRow(): void {
    this.flow.endLine();
    if (this.row.length === 0) return;
    this.rowsTaken.forEach((left, column) => {
      this.rowsTaken[column] = Math.max(0, left - 1);
    });
    this.rows.push(this.row);
    this.row = [];
    if (this.rows.length >= MAX_ROWS_AT_ONCE) this.layOut();
  }

  end(): void {
    this.endRow();
    this.layOut();
  }

  /** Replaces the lines of the pending rows with their laid-out form. */
  private layOut(): void {
    const { rows, flow } = this;
    this.rows = [];
    if (flow.lines.length - (rows[0]?.[0]?.start ?? 0) > MAX_LINES_AT_ONCE) return;
    for (const cell of rows.flat().reverse()) cell.lines = flow.lines.splice(cell.start);
    this.headings ??= rows.find(isHeadingRow);
    const grid = this.gridLines(rows);
    let needsGap = false;
    for (const row of rows) {
      const lines = withImagesOf(row, grid.get(row) ?? layoutRow(row));
      const [first] = lines;
      if (!first) continue;
      if (needsGap) first.gapDepth ??= first.depth;
      for (const line of lines) flow.lines.push(line);
      needsGap = !grid.has(row) && !isOnOneLine(row) && !isListItem(row);
    }
    if (needsGap) flow.endParagraph();
  }

  /** The rows that hold values. */
  private dataRows(rows: TableRow[]): TableRow[] {
    const { headings } = this;
    const isValue = ({ lines }: Cell): boolean =>
      lines.length <= MAX_VALUE_LINES && (headings !== undefined || !lines.some((line) => line.isHeading));
    const widthOf = (row: TableRow): number => (row.at(-1)?.column ?? 0) + (row.at(-1)?.span ?? 0);
    const candidates = rows.filter((row) => row.every(isValue) && (headings || !hasProseCells(row)));
    const model = headings ?? candidates.findLast((row) => isOnOneLine(row) && filledCells(row).length > 1);
    if (!model) return [];
    const fitting = candidates.filter((row) => row.length > 1 && widthOf(row) === widthOf(model));
    if (headings) return fitting;
    // Two columns with no headings are labels and text, and read better in sequence if they need wrapping.
    const columns = new Set(fitting.flatMap(filledCells).map(({ column }) => column)).size;
    const plain = fitting.filter(
      (row) => isOnOneLine(row) || (!(this.isLayout && columns <= 2) && !isListItem(row)),
    );
    return columns > 2 || fitsUnwrapped(plain.map(toGrid)) ? plain : [];
  }

  private gridLines(rows: TableRow[]): Map<TableRow, FlowLine[]> {
    const data = this.dataRows(rows);
    const { headings } = this;
    const all = headings && !rows.includes(headings) ? [headings, ...data] : data;
    if (all.length < 2) return new Map();
    const grid = all.map(toGrid);
    const texts = layOutGrid(grid, headings && grid[all.indexOf(headings)]);
    const linesOf = (row: TableRow, index: number): FlowLine[] => {
      const first = filledCells(row)[0]?.lines[0];
      if (!first) return [];
      const next = { ...first, gapDepth: undefined, lead: " ".repeat(first.prefix.length) };
      return (texts[index] ?? []).map((text, at) => ({ ...(at === 0 ? first : next), text }));
    };
    return new Map(all.map((row, index) => [row, linesOf(row, index)]));
  }
}
