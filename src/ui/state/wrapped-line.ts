// One logical line as the rows that show it, with its styles and links carried across the breaks.
import { escapeRegExp } from "../../text/patterns.ts";
import { rowsIn, tabExpander } from "../../text/wrap.ts";
import { cutLine, lineText, restyleRanges, type StyledLine, span } from "../styled-line.ts";
import { theme } from "../theme.ts";

/** The ranges of a line to highlight, sorted and not overlapping. */
export type Highlight = (text: string) => [start: number, end: number][];

export interface WrappedRow {
  line: StyledLine;
  /** Where in the text the row starts. */
  start: number;
}

/** No script needs more than 30 combining characters in a row, and more would stall the terminal. */
const EXCESS_COMBINING = /([\p{Mn}\p{Me}\p{Cf}]{30})[\p{Mn}\p{Me}\p{Cf}]+/gu;

/** Expands tabs, and drops excess combining characters. */
export function normalizeForDisplay(line: StyledLine): StyledLine {
  const expandTabs = tabExpander();
  return line.map(({ text, style }) => span(expandTabs(text.replace(EXCESS_COMBINING, "$1")), style));
}

/** Highlights `query`, ignoring case. */
export function highlightOf(query: string): Highlight {
  const pattern = new RegExp(escapeRegExp(query), "giu");
  return (text) =>
    query === ""
      ? []
      : [...text.matchAll(pattern)].map(({ 0: match, index }) => [index, index + match.length]);
}

export function wrapStyled(
  written: StyledLine,
  width: number,
  highlights: readonly Highlight[],
): WrappedRow[] {
  let line = normalizeForDisplay(written);
  const text = lineText(line);
  const prefixStyle = line[0]?.style;
  for (const highlight of highlights) {
    line = restyleRanges(
      line,
      highlight(text).map(([start, end]) => ({ start, end, style: theme.match })),
    );
  }
  const rows = rowsIn(text, width);
  const pieces = cutLine(line, rows);
  return rows.map(({ prefix, start }, index) => ({
    line: [...(prefix ? [span(prefix, prefixStyle)] : []), ...(pieces[index] ?? [])],
    start,
  }));
}
