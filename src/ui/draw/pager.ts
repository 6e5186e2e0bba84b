import type { Pager } from "../state/pager.ts";
import { lineWidth, span } from "../styled-line.ts";
import type { Drawing, Pane, Size } from "../terminal/pane.ts";
import { theme } from "../theme.ts";

/** Leaves one column on the left for the margin. */
export function layOutPager(pager: Pager, { width, height }: Size): void {
  pager.resize({ width: Math.max(1, width - 1), height });
  pager.prepareVisibleFigures();
}

export function drawPager(pager: Pager): Drawing {
  const margins = pager.visibleMargins();
  return { lines: pager.visibleRows().map((row, index) => [margins[index] ?? span(" "), ...row]) };
}

export function pagerPane(pager: Pager, bounds: Pane["bounds"]): Pane {
  return {
    bounds,
    layOut: (size) => layOutPager(pager, size),
    draw: () => drawPager(pager),
    onWheel: (rows) => pager.scroll(rows),
  };
}

/** A rule across a pane, with labels near its right end. */
export function drawRule(width: number, labels: readonly string[]): Drawing {
  const end = labels.flatMap((label) => [span(` ${label} `, theme.faint), span("──", theme.border)]);
  return { lines: [[span("─".repeat(Math.max(0, width - lineWidth(end))), theme.border), ...end]] };
}

/** The vertical line between two panes. */
export function dividerPane(bounds: Pane["bounds"]): Pane {
  return {
    bounds: { ...bounds, width: 1 },
    draw: ({ height }) => ({ lines: Array(height).fill([span("│", theme.border)]) }),
  };
}
