export const MOTIONS = [
  "down",
  "up",
  "page-down",
  "page-up",
  "half-down",
  "half-up",
  "top",
  "bottom",
] as const;
export type Motion = (typeof MOTIONS)[number];

/** How many rows a motion covers in a pane of `height`. Negative is up, and infinite is to the end. */
export function rowsOf(motion: Motion, height: number): number {
  // Pages overlap by one row.
  const page = Math.max(1, height - 1);
  const half = Math.max(1, Math.floor(height / 2));
  return {
    down: 1,
    up: -1,
    "page-down": page,
    "page-up": -page,
    "half-down": half,
    "half-up": -half,
    top: Number.NEGATIVE_INFINITY,
    bottom: Number.POSITIVE_INFINITY,
  }[motion];
}

export function clamp(value: number, low: number, high: number): number {
  return Math.max(low, Math.min(high, value));
}

/**
 * The top row that keeps `cursor` in view. It scrolls by half a page, so that most moves repaint only two
 * rows.
 */
export function scrollTo(cursor: number, top: number, height: number, count: number): number {
  const isVisible = cursor >= top && cursor < top + height;
  return clamp(isVisible ? top : cursor - Math.floor(height / 2), 0, count - height);
}
