import type { Pacer } from "../../base/pacer.ts";
import { lineText, type Span, type StyledLine } from "../styled-line.ts";
import type { Size } from "../terminal/pane.ts";
import {
  type Highlight,
  highlightOf,
  normalizeForDisplay,
  type WrappedRow,
  wrapStyled,
} from "./wrapped-line.ts";

/** Rows under a line that are not text, and that take time to make: a picture. */
export interface Figure {
  readonly rows: readonly StyledLine[];
  /** Called for each frame that shows the figure or its line. */
  prepare(window: Size): void;
}

/** Logical lines, styled only when they are asked for, since a message may have a million. */
export interface PagerText {
  readonly length: number;
  line(index: number): StyledLine;
  /** Whether a line is a paragraph, which is easier to read if it is not as wide as the window. */
  isProse?(index: number): boolean;
  /** The one-column margin of a line, in which the text itself cannot appear. */
  margin?(index: number): Span | undefined;
  /** What goes under a line. It must be quick, and give the same figures each time. */
  figures?(index: number): readonly Figure[];
}

export function textOf(lines: readonly StyledLine[]): PagerText {
  return { length: lines.length, line: (index) => lines[index] ?? [] };
}

/** A row of a wrapped line. */
interface Position {
  line: number;
  row: number;
}

const PROSE_COLUMNS = 80;
/** More than any screen shows at once. */
const MAX_CACHED_LINES = 1000;

/** A scrolling viewport on a text. Lines are wrapped only when they come near it. */
export class Pager {
  size: Size = { width: 80, height: 1 };
  /** What the last search looked for. */
  private query = "";
  private top: Position = { line: 0, row: 0 };
  private lastMatch: Position | undefined;
  private readonly wrapped = new Map<number, WrappedRow[]>();

  /** `highlight` is always applied, in addition to that of the pager's own search. */
  constructor(
    private text: PagerText,
    private readonly highlight?: Highlight,
  ) {}

  get topLine(): number {
    return this.top.line;
  }

  /** Where the last search stopped, until the text is scrolled. */
  get matchLine(): number | undefined {
    return this.lastMatch?.line;
  }

  get atEnd(): boolean {
    return this.step(this.top, this.size.height).steps < this.size.height;
  }

  /** How much of the text is above the bottom of the window. */
  get percent(): number {
    if (this.atEnd) return 100;
    const { line, row } = this.step(this.top, this.size.height).position;
    return Math.floor((100 * (line + row / this.heightOf(line))) / this.text.length);
  }

  replaceText(text: PagerText, topLine: number): void {
    this.text = text;
    this.wrapped.clear();
    this.lastMatch = undefined;
    this.top = { line: Math.max(0, Math.min(topLine, text.length - 1)), row: 0 };
  }

  resize(size: Size): void {
    if (size.width !== this.size.width) this.replaceText(this.text, this.top.line);
    this.size = size;
    // A figure may have shrunk.
    this.top = { ...this.top, row: Math.min(this.top.row, this.heightOf(this.top.line) - 1) };
    this.keepWindowFull();
  }

  prepareVisibleFigures(): void {
    const positions = this.visiblePositions();
    for (const line of new Set(positions.map(({ line }) => line))) {
      const rows = positions.filter((position) => position.line === line).map(({ row }) => row);
      let start = this.rowsOf(line).length;
      for (const figure of this.figuresOf(line)) {
        const end = start + figure.rows.length;
        if (rows.some((row) => row >= start - 1 && row < end)) figure.prepare(this.size);
        start = end;
      }
    }
  }

  visibleRows(): StyledLine[] {
    return this.visiblePositions().map((position) => this.rowAt(position));
  }

  /** The line that each row is a part of. */
  visibleLines(): number[] {
    return this.visiblePositions().map(({ line }) => line);
  }

  visibleMargins(): (Span | undefined)[] {
    return this.visiblePositions().map(({ line }) => this.text.margin?.(line));
  }

  scroll(rows: number): void {
    this.lastMatch = undefined;
    if (Number.isFinite(rows)) this.top = this.step(this.top, rows).position;
    else this.top = rows < 0 ? { line: 0, row: 0 } : this.lastRow();
    this.keepWindowFull();
  }

  /** Scrolls to the next match, wrapping around at the end. False if there is none. */
  async find(wanted: string, direction: 1 | -1, pacer: Pacer): Promise<boolean> {
    const { length } = this.text;
    const isRepeat = wanted === this.query && this.lastMatch !== undefined;
    const start = this.lastMatch && isRepeat ? this.lastMatch.line + direction : this.top.line;
    const matchesIn = highlightOf(wanted);
    this.query = wanted;
    this.wrapped.clear();
    for (let done = 0; done < length; done++) {
      const line = (start + direction * done + 2 * length) % length;
      const [match] = matchesIn(lineText(normalizeForDisplay(this.text.line(line))));
      if (match) {
        this.lastMatch = { line, row: this.rowsOf(line).findLastIndex((row) => row.start <= match[0]) };
        this.top = this.lastMatch;
        this.keepWindowFull();
        return true;
      }
      if (pacer.due) await pacer.pause({ label: "Searching", done, total: length });
    }
    return false;
  }

  private visiblePositions(): Position[] {
    const positions = [this.top];
    for (let last = this.top; positions.length < this.size.height; positions.push(last)) {
      const { position, steps } = this.step(last, 1);
      if (steps === 0) break;
      last = position;
    }
    return positions;
  }

  private keepWindowFull(): void {
    if (this.atEnd) this.top = this.step(this.lastRow(), 1 - this.size.height).position;
  }

  private lastRow(): Position {
    const line = Math.max(0, this.text.length - 1);
    return { line, row: this.heightOf(line) - 1 };
  }

  /** Goes `rows` down, or up if negative, as far as the text allows. */
  private step(from: Position, rows: number): { position: Position; steps: number } {
    let { line, row } = from;
    let steps = 0;
    for (; steps < Math.abs(rows); steps++) {
      if (rows > 0 && row + 1 < this.heightOf(line)) row++;
      else if (rows > 0 && line + 1 < this.text.length) [line, row] = [line + 1, 0];
      else if (rows < 0 && row > 0) row--;
      else if (rows < 0 && line > 0) [line, row] = [line - 1, this.heightOf(line - 1) - 1];
      else break;
    }
    return { position: { line, row }, steps };
  }

  private figuresOf(index: number): readonly Figure[] {
    return this.text.figures?.(index) ?? [];
  }

  private heightOf(index: number): number {
    return this.figuresOf(index).reduce((sum, { rows }) => sum + rows.length, this.rowsOf(index).length);
  }

  private rowAt({ line, row }: Position): StyledLine {
    const text = this.rowsOf(line);
    return text[row]?.line ?? this.figuresOf(line).flatMap(({ rows }) => rows)[row - text.length] ?? [];
  }

  private rowsOf(index: number): WrappedRow[] {
    const known = this.wrapped.get(index);
    if (known) return known;
    if (this.wrapped.size > MAX_CACHED_LINES) this.wrapped.clear();
    const highlights = [...(this.highlight ? [this.highlight] : []), highlightOf(this.query)];
    const width = Math.min(this.size.width, this.text.isProse?.(index) ? PROSE_COLUMNS : this.size.width);
    const rows = wrapStyled(this.text.line(index), width, highlights);
    this.wrapped.set(index, rows);
    return rows;
  }
}
