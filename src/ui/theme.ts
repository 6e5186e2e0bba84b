import type { Style } from "./styled-line.ts";

// Only the terminal's own basic colours, on its own background, so that dark and light themes both work.
const RED = 1;
const GREEN = 2;
const YELLOW = 3;
const MAGENTA = 5;
const CYAN = 6;

export const theme = {
  plain: {},
  strong: { bold: true },
  faint: { dim: true },
  cursor: { inverse: true },
  selected: { bold: true, foreground: MAGENTA },
  match: { inverse: true },
  error: { bold: true, foreground: RED },
  warning: { bold: true, foreground: YELLOW },
  accent: { foreground: CYAN },
  added: { foreground: GREEN },
  removed: { foreground: RED },
  errorPosition: { inverse: true, foreground: RED },
} satisfies Record<string, Style>;

const QUOTE_COLORS = [CYAN, GREEN, MAGENTA];

export function quoteStyle(depth: number): Style {
  return { foreground: QUOTE_COLORS[Math.max(0, depth - 1) % QUOTE_COLORS.length] };
}
