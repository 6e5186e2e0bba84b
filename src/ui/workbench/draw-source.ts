import { safeLine } from "../../text/safe.ts";
import { textWidth, truncateToWidth } from "../../text/width.ts";
import { scrollTo } from "../state/motion.ts";
import { cutLine, lineText, restyle, type StyledLine, span } from "../styled-line.ts";
import type { Drawing, Size } from "../terminal/pane.ts";
import { theme } from "../theme.ts";
import type { FormatBuffer } from "./format-buffer.ts";

const NUMBER_COLUMNS = 4;
const COMMENT = /%;.*/g;
const CONTROL_ESCAPE = /%[<?|>]/g;

interface SourceRow {
  /** Where it starts in the source. */
  offset: number;
  /** Set on the first row of a line. */
  lineNumber?: number;
  line: StyledLine;
}

function highlightSyntax(text: string): StyledLine {
  // One column for each character, so that offsets in the source are offsets in the row.
  let line: StyledLine = [span(text.replace(/[\s\S]/gu, (character) => safeLine(character) || "?"))];
  for (const { index } of text.matchAll(CONTROL_ESCAPE)) line = restyle(line, theme.accent, index, index + 2);
  for (const { index } of text.matchAll(COMMENT)) line = restyle(line, theme.faint, index);
  return line;
}

/** Wraps long lines. Each gets a trailing space, for the caret or an error at its end. */
function rowsOf({ edit, error }: FormatBuffer, columns: number): SourceRow[] {
  const rows: SourceRow[] = [];
  let lineStart = 0;
  for (const [index, text] of edit.text.split("\n").entries()) {
    const errorOffset = (error?.offset ?? -1) - lineStart;
    const line = restyle(
      highlightSyntax(`${text} `),
      { ...theme.removed, inverse: true },
      errorOffset,
      errorOffset + 1,
    );
    let start = 0;
    while (start <= text.length) {
      const end =
        start + Math.max(1, truncateToWidth(`${text.slice(start, start + 4 * columns)} `, columns).length);
      rows.push({
        offset: lineStart + start,
        lineNumber: start === 0 ? index + 1 : undefined,
        line: cutLine(line, [{ start, end }]).flat(),
      });
      start = end;
    }
    lineStart += text.length + 1;
  }
  return rows;
}

/** Draws a format's source, and keeps its scroll position. */
export class SourceDrawer {
  private top = 0;

  draw(buffer: FormatBuffer, { width, height }: Size, showsCaret: boolean): Drawing {
    const rows = rowsOf(buffer, Math.max(1, width - NUMBER_COLUMNS - 1));
    const { caret } = buffer.edit;
    const caretRow = rows.findLastIndex(({ offset }) => offset <= caret);
    this.top = scrollTo(caretRow, this.top, height, rows.length);
    const lines = rows
      .slice(this.top, this.top + height)
      .map(({ lineNumber, line }) => [
        span(`${lineNumber ?? ""} `.padStart(NUMBER_COLUMNS), theme.faint),
        ...line,
      ]);
    const { offset, line } = rows[caretRow] as SourceRow;
    const x = NUMBER_COLUMNS + textWidth(lineText(line).slice(0, caret - offset));
    return { lines, caret: showsCaret ? { x, y: caretRow - this.top } : undefined };
  }
}
