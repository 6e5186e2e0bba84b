import { codePointWidth, textWidth, truncateToWidth } from "../text/width.ts";

const SPACE = 0x20;
const DELETE = 0x7f;
/** What iswspace(3) and iswcntrl(3) accept beyond ASCII. The no-break spaces are not among them. */
const WIDE_BLANK = /[\x7f-\x9f\u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000]/;
const UNASSIGNED = /\p{Cn}/u;
/** In a row. They take no columns, so without a limit one row could be megabytes long, and slow to paint. */
const MAX_MARKS = 30;
const NOT_ASCII = /[^\0-\x7f]/gu;

/** A locale that is not UTF-8 shows a question mark for each byte that it cannot print. */
export function questionMarks(text: string): string {
  return text.replace(NOT_ASCII, (character) => "?".repeat(Buffer.byteLength(character)));
}

/** The output of one run of a format, which never grows past `limit` columns. */
export class FormatOutput {
  text = "";
  /** The columns left. */
  room: number;

  constructor(
    limit: number,
    private readonly utf8: boolean,
  ) {
    this.room = limit;
  }

  /** Adds text as it is. */
  literal(text: string): void {
    const width = this.utf8 ? textWidth(text) : Buffer.byteLength(text);
    this.text += width <= this.room ? text : truncateToWidth(text, this.room);
    this.room = Math.max(0, this.room - width);
  }

  /** Adds text without its leading white space, and with each other run of it as one space. */
  compressed(text: string): void {
    this.text += this.squeeze(text, this.room);
  }

  /** Adds compressed text in exactly `width` columns; a negative width pads on the left. */
  field(text: string, width: number, fill: string): void {
    const columns = Math.min(Math.abs(width), this.room);
    const roomAfter = this.room - columns;
    const kept = this.squeeze(text, columns, false);
    const padding = fill.repeat(this.room - roomAfter);
    this.text += width < 0 ? padding + kept : kept + padding;
    this.room = roomAfter;
  }

  /** A number is printed whole or not at all. */
  number(value: number): void {
    this.whole(String(value));
  }

  /** Adds a number in exactly `width` columns, as `?234` if it is too long; a negative width pads on the right. */
  numberField(value: number, width: number, fill: string): void {
    const columns = Math.abs(width);
    const sign = value < 0 ? "-" : "";
    const places = columns - sign.length;
    if (places <= 0 || columns > this.room) return;
    let digits = String(Math.abs(value));
    if (digits.length > places) digits = `?${digits.slice(digits.length - places + 1)}`;
    if (width < 0) this.whole((sign + digits).padEnd(columns));
    else if (fill === "0") this.whole(sign + digits.padStart(places, fill));
    else this.whole((sign + digits).padStart(columns));
  }

  private whole(ascii: string): void {
    if (ascii.length > this.room) return;
    this.text += ascii;
    this.room -= ascii.length;
  }

  /** Compresses as much as fits in `columns`, and takes that from the room. */
  private squeeze(original: string, columns: number, fillsGap: boolean = true): string {
    const text = this.utf8 ? original : questionMarks(original);
    let result = "";
    let left = columns;
    // Text that needs no change is copied in runs, the current one from `runStart`.
    let runStart = 0;
    let index = 0;
    let afterBlank = true;
    let marks = 0;
    while (index < text.length && left > 0) {
      const code = text.codePointAt(index) ?? 0;
      if (code > SPACE && code < DELETE) {
        index++;
        left--;
        afterBlank = false;
        marks = 0;
        continue;
      }
      const next = index + (code > 0xffff ? 2 : 1);
      const isBlank = code <= SPACE || (code >= DELETE && WIDE_BLANK.test(text.charAt(index)));
      let width = codePointWidth(code);
      let replacement: string | undefined;
      if (width > left && !fillsGap) break;
      marks = width === 0 ? marks + 1 : 0;
      if (isBlank && afterBlank) [replacement, width] = ["", 0];
      else if (marks > MAX_MARKS) replacement = "";
      else if (isBlank ? code !== SPACE : width > left) [replacement, width] = [" ", 1];
      else if (code > 0xff && UNASSIGNED.test(text.slice(index, next))) [replacement, width] = ["?", 1];
      if (replacement !== undefined) {
        result += text.slice(runStart, index) + replacement;
        runStart = next;
      }
      left -= width;
      afterBlank = isBlank;
      index = next;
    }
    this.room -= columns - left;
    return result + text.slice(runStart, index);
  }
}

/** A format's output as commands print it: with a line break at the end, unless it is empty. */
export function endedLine(output: string): string {
  return output === "" || output.endsWith("\n") ? output : `${output}\n`;
}

const C1_CONTROL = /([\x80-\x9f])/;

/** An eight-bit terminal wants its C1 controls as single bytes, not in UTF-8. None comes from a message. */
export function forTerminal(output: string): string | Buffer {
  if (!C1_CONTROL.test(output)) return output;
  const pieces = output.split(C1_CONTROL);
  return Buffer.concat(pieces.map((piece) => Buffer.from(piece, C1_CONTROL.test(piece) ? "latin1" : "utf8")));
}
