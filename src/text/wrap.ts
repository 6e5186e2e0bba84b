import { codePointWidth, textWidth } from "./width.ts";

const TAB_STOP = 8;
const SPACE = 0x20;
const PLAIN_ASCII = /^[\x20-\x7e]*$/;
/** Quote marks, then indentation, then a bullet or an item's number. */
const LEAD = /^(?<quote>(?: {0,3}>){1,40} ?)?[ \t]{0,80}(?:(?:[-*+•]|\d{1,3}[.)])[ \t]{1,4})?/;
/** Chinese and Japanese break between any two characters, but not before these. */
const CLINGS_TO_PREVIOUS = "、。，．！？：；）」』】ー";

/** Expands the tabs of one line, which it may be given in pieces. */
export function tabExpander(): (piece: string) => string {
  let column = 0;
  return (text) =>
    text.replace(/\t|[^\t]+/g, (piece) => {
      const shown = piece === "\t" ? " ".repeat(TAB_STOP - (column % TAB_STOP)) : piece;
      column += textWidth(shown);
      return shown;
    });
}

/** Where the row that starts at `start` ends. It takes at least one character, and no break before `keep`. */
function rowEnd(text: string, start: number, columns: number, keep: number): number {
  let used = 0;
  let lastBreak = 0;
  let afterWide = false;
  for (let index = start; index < text.length; ) {
    const codePoint = text.codePointAt(index) ?? 0;
    const width = codePointWidth(codePoint);
    const betweenWide = afterWide && width === 2 && !CLINGS_TO_PREVIOUS.includes(text.charAt(index));
    if (index > keep && (codePoint === SPACE || betweenWide)) lastBreak = index;
    used += width;
    if (used > columns && width > 0 && index > start) return lastBreak || index;
    if (width > 0) afterWide = width === 2;
    index += codePoint > 0xffff ? 2 : 1;
  }
  return text.length;
}

/** The stretch of a line that one row shows, after `prefix`. */
export interface RowOfText {
  prefix: string;
  start: number;
  end: number;
}

/**
 * Breaks a line that has no tabs at its words, into rows of at most `columns`. Later rows repeat a quote's
 * marks and hang under the text of a list item. There is always at least one row.
 */
export function rowsIn(text: string, columns: number): RowOfText[] {
  if (text.length <= columns && PLAIN_ASCII.test(text)) return [{ prefix: "", start: 0, end: text.length }];
  const lead = LEAD.exec(text);
  // A prefix that left too little room would do more harm than good.
  const leadLength = lead && lead[0].length <= columns / 2 ? lead[0].length : 0;
  const hanging = leadLength > 0 ? (lead?.groups?.quote ?? "").padEnd(leadLength) : "";

  const rows: RowOfText[] = [];
  let start = 0;
  do {
    const prefix = start === 0 ? "" : hanging;
    const end = rowEnd(text, start, columns - prefix.length, Math.max(start, leadLength));
    rows.push({ prefix, start, end: start + text.slice(start, end).trimEnd().length });
    start = end;
    while (text.charCodeAt(start) === SPACE) start++;
  } while (start < text.length);
  return rows;
}

/** One logical line as the rows of `rowsIn`, with its tabs expanded. */
export function wrapLine(line: string, columns: number): string[] {
  const text = line.includes("\t") ? tabExpander()(line) : line;
  return rowsIn(text, columns).map(({ prefix, start, end }) => prefix + text.slice(start, end));
}
