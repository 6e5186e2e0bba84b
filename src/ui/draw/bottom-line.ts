import type { Progress } from "../../base/pacer.ts";
import { safeLine } from "../../text/safe.ts";
import { wrapLine } from "../../text/wrap.ts";
import { lineWidth, type Span, type StyledLine, span } from "../styled-line.ts";
import { theme } from "../theme.ts";

export interface Notice {
  text: string;
  isError: boolean;
}

export interface Hint {
  key: string;
  label: string;
}

/** A long error takes extra rows, because its cause usually comes last. */
const MAX_NOTICE_ROWS = 4;

export function noticeLines({ text, isError }: Notice, width: number): StyledLine[] {
  return text
    .split("\n")
    .slice(0, MAX_NOTICE_ROWS)
    .flatMap((line) => wrapLine(safeLine(line), Math.max(1, width - 2)))
    .slice(0, MAX_NOTICE_ROWS)
    .map((row) => [span(` ${row}`, isError ? theme.error : theme.plain)]);
}

export function progressLine(progress: Progress | undefined): StyledLine {
  const { label = "Working", done = 0, total = 0 } = progress ?? {};
  const amount = total > 0 ? `${Math.floor((100 * done) / total)}%` : `${done || ""}`;
  return [span(` ${safeLine(label)}… ${amount}`), span("  Esc stops it.", theme.faint)];
}

/** As many hints as fit. The last is always kept, because it says how to leave. */
export function hintLine(hints: readonly Hint[], width: number): StyledLine {
  const drawn = hints.map(({ key, label }): Span[] => [
    span(` ${key}`, theme.key),
    span(` ${label} `, theme.faint),
  ]);
  while (drawn.length > 1 && lineWidth(drawn.flat()) > width) drawn.splice(-2, 1);
  return drawn.flat();
}
