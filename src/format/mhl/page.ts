import { codePointWidth, textWidth } from "../../text/width.ts";

const TAB_STOP = 8;
/** One character, or an escape sequence of the filter's own, which takes no columns. */
const UNIT = /\x1b(?:\[[0-?]*[ -/]*[@-~]|[ -/]*[0-~])|./gsu;
const PLAIN = /^[ -~]*$/;

/** How one component's long lines are broken. */
export interface Wrapping {
  /** A line holds one column less than this. */
  width: number;
  overflowOffset: number;
  overflowText: string;
  /** The most lines to print. */
  length: number;
  /** Whether lines break between words. */
  atWords: boolean;
}

export const NO_WRAPPING: Wrapping = {
  width: Number.POSITIVE_INFINITY,
  overflowOffset: 0,
  overflowText: "",
  length: Number.POSITIVE_INFINITY,
  atWords: false,
};

function columnAfter(column: number, unit: string): number {
  if (unit === "\t") return column + TAB_STOP - (column % TAB_STOP);
  if (unit === "\b") return column - 1;
  if (unit === "\r") return 0;
  return unit.startsWith("\x1b") ? column : column + codePointWidth(unit.codePointAt(0) ?? 0);
}

/** mhl's output, which knows its column so that it can indent and wrap. */
export class Page {
  text = "";
  /** The indent of the next text, if that starts a line. */
  margin = 0;
  private column = 0;
  private wrapping = NO_WRAPPING;
  private linesLeft = NO_WRAPPING.length;

  startComponent(wrapping: Wrapping, margin: number): void {
    this.wrapping = wrapping;
    this.linesLeft = wrapping.length;
    this.margin = margin;
  }

  /** `text` holds no line break. */
  write(text: string): void {
    if (this.linesLeft === 0) return;
    if (this.column === 0) this.indent(this.margin);
    this.margin = 0;
    if (!this.wrapping.atWords) this.writeCharacters(text);
    else for (const [word] of text.matchAll(/[ \t]+[^ \t]*|[^ \t]+/g)) this.writeWord(word);
  }

  endLine(): void {
    if (this.linesLeft === 0) return;
    this.write("");
    this.breakLine();
  }

  private breakLine(): void {
    this.text += "\n";
    this.column = 0;
    this.linesLeft--;
  }

  private indent(columns: number): void {
    if (columns <= 0) return;
    const tabs = this.wrapping.atWords ? 0 : Math.floor(columns / TAB_STOP);
    this.text += "\t".repeat(tabs) + " ".repeat(columns - tabs * TAB_STOP);
    this.column = columns;
  }

  private overflow(): void {
    this.breakLine();
    if (this.linesLeft === 0) return;
    this.indent(this.wrapping.overflowOffset);
    this.text += this.wrapping.overflowText;
    this.column += textWidth(this.wrapping.overflowText);
  }

  /** `word` comes with the blanks before it, which a break takes the place of. */
  private writeWord(word: string): void {
    const { width, overflowOffset, overflowText } = this.wrapping;
    const bare = word.trimStart();
    const endFrom = (column: number, text: string): number =>
      text.match(UNIT)?.reduce(columnAfter, column) ?? 0;
    const fitsNextLine = endFrom(overflowOffset + textWidth(overflowText), bare) < width;
    const breaksBefore = this.linesLeft > 0 && endFrom(this.column, word) >= width && fitsNextLine;
    if (breaksBefore && bare) this.overflow();
    this.writeCharacters(breaksBefore ? bare : word);
  }

  private writeCharacters(text: string): void {
    if (this.linesLeft > 0 && this.column + text.length < this.wrapping.width && PLAIN.test(text)) {
      this.text += text;
      this.column += text.length;
      return;
    }
    for (const [unit] of text.matchAll(UNIT)) {
      if (this.linesLeft > 0 && columnAfter(this.column, unit) >= this.wrapping.width) this.overflow();
      if (this.linesLeft === 0) return;
      this.text += unit;
      this.column = columnAfter(this.column, unit);
    }
  }
}
