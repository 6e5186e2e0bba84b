import type { Pacer } from "../../base/pacer.ts";
import { wrapLine } from "../../text/wrap.ts";
import { type Line, lineText, lineWidth, span } from "../line.ts";
import type { Size } from "../terminal/pane.ts";

/** Logical lines, styled only when they are asked for, since a message may have a million. */
export interface Text {
  readonly length: number;
  line(index: number): Line;
}

export function textOf(lines: readonly Line[]): Text {
  return { length: lines.length, line: (index) => lines[index] ?? [] };
}

/** A row of a wrapped line. */
interface Position {
  line: number;
  row: number;
}

/** More than any screen shows at once. */
const MAX_CACHED_LINES = 1000;

function wrap(line: Line, width: number): Line[] {
  if (line.length !== 1 && lineWidth(line) <= width) return [line];
  return wrapLine(lineText(line), width).map((row) => [span(row, line.at(-1)?.style)]);
}

/** A window on a text. Only the lines near it are ever wrapped. */
export class Pager {
  size: Size = { width: 80, height: 1 };
  /** What the last search looked for, in lower case. */
  sought = "";
  private top: Position = { line: 0, row: 0 };
  private lastMatch: Position | undefined;
  private readonly wrapped = new Map<number, Line[]>();

  constructor(private text: Text) {}

  get topLine(): number {
    return this.top.line;
  }

  get atEnd(): boolean {
    return this.step(this.top, this.size.height).steps < this.size.height;
  }

  /** How much of the text is above the bottom of the window. */
  get percent(): number {
    if (this.atEnd) return 100;
    const { line, row } = this.step(this.top, this.size.height).position;
    return Math.floor((100 * (line + row / this.rowsOf(line).length)) / this.text.length);
  }

  replaceText(text: Text, topLine: number): void {
    this.text = text;
    this.wrapped.clear();
    this.lastMatch = undefined;
    this.top = { line: Math.max(0, Math.min(topLine, text.length - 1)), row: 0 };
  }

  resize(size: Size): void {
    if (size.width !== this.size.width) this.replaceText(this.text, this.top.line);
    this.size = size;
    this.keepWindowFull();
  }

  visibleRows(): Line[] {
    const rows = this.rowsOf(this.top.line).slice(this.top.row, this.top.row + this.size.height);
    for (let line = this.top.line + 1; line < this.text.length && rows.length < this.size.height; line++) {
      rows.push(...this.rowsOf(line).slice(0, this.size.height - rows.length));
    }
    return rows;
  }

  scroll(rows: number): void {
    this.lastMatch = undefined;
    if (Number.isFinite(rows)) this.top = this.step(this.top, rows).position;
    else this.top = rows < 0 ? { line: 0, row: 0 } : this.lastRow();
    this.keepWindowFull();
  }

  /** Brings the next match to the top, going round at the end. False if there is none. */
  async find(wanted: string, direction: 1 | -1, pacer: Pacer): Promise<boolean> {
    const sought = wanted.toLowerCase();
    const { length } = this.text;
    const isRepeat = sought === this.sought && this.lastMatch !== undefined;
    const start = this.lastMatch && isRepeat ? this.lastMatch.line + direction : this.top.line;
    const matches = (line: Line): boolean => lineText(line).toLowerCase().includes(sought);
    this.sought = sought;
    for (let done = 0; done < length; done++) {
      const line = (start + direction * done + 2 * length) % length;
      if (matches(this.text.line(line))) {
        this.lastMatch = { line, row: Math.max(0, this.rowsOf(line).findIndex(matches)) };
        this.top = this.lastMatch;
        this.keepWindowFull();
        return true;
      }
      if (pacer.due) await pacer.pause({ label: "Searching", done, total: length });
    }
    return false;
  }

  private keepWindowFull(): void {
    if (this.atEnd) this.top = this.step(this.lastRow(), 1 - this.size.height).position;
  }

  private lastRow(): Position {
    const line = Math.max(0, this.text.length - 1);
    return { line, row: this.rowsOf(line).length - 1 };
  }

  /** Goes `rows` down, or up if negative, as far as the text allows. */
  private step(from: Position, rows: number): { position: Position; steps: number } {
    let { line, row } = from;
    let steps = 0;
    for (; steps < Math.abs(rows); steps++) {
      if (rows > 0 && row + 1 < this.rowsOf(line).length) row++;
      else if (rows > 0 && line + 1 < this.text.length) [line, row] = [line + 1, 0];
      else if (rows < 0 && row > 0) row--;
      else if (rows < 0 && line > 0) [line, row] = [line - 1, this.rowsOf(line - 1).length - 1];
      else break;
    }
    return { position: { line, row }, steps };
  }

  private rowsOf(index: number): Line[] {
    if (this.wrapped.size > MAX_CACHED_LINES) this.wrapped.clear();
    const rows = this.wrapped.get(index) ?? wrap(this.text.line(index), this.size.width);
    this.wrapped.set(index, rows);
    return rows;
  }
}
