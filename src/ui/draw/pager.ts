import { type Line, lineText, restyle, span } from "../line.ts";
import type { Pager } from "../state/pager.ts";
import type { Drawing, Size } from "../terminal/pane.ts";
import { theme } from "../theme.ts";

function highlight(line: Line, sought: string): Line {
  if (sought === "") return line;
  const text = lineText(line).toLowerCase();
  let marked = line;
  for (let at = text.indexOf(sought); at >= 0; at = text.indexOf(sought, at + sought.length)) {
    marked = restyle(marked, theme.match, at, at + sought.length);
  }
  return marked;
}

/** The text, with a margin of one column on its left. */
export function drawPager(pager: Pager, { width, height }: Size): Drawing {
  pager.resize({ width: Math.max(1, width - 1), height });
  return { lines: pager.visibleRows().map((row) => [span(" "), ...highlight(row, pager.sought)]) };
}

/** A rule across a pane, with labels near its right end. */
export function drawRule(width: number, labels: readonly string[]): Drawing {
  const end = labels.map((label) => ` ${label} ──`).join("");
  return { lines: [[span("─".repeat(Math.max(0, width - end.length)) + end, theme.faint)]] };
}
