import type { Style, StyledLine } from "../styled-line.ts";

export interface Size {
  width: number;
  height: number;
}

export interface Point {
  x: number;
  y: number;
}

/** Offsets from the screen's edges, and sizes: in cells, or a percentage such as "33%+1". */
export type PaneBounds = Partial<
  Record<"top" | "bottom" | "left" | "right" | "width" | "height", number | string>
>;

export interface Drawing {
  /** Rows beyond these are blank, and what does not fit is cut off. */
  lines: readonly StyledLine[];
  /** Where the text cursor shows, if in this pane. */
  caret?: Point;
}

/** A pane's part of one row of the screen. */
export interface Segment {
  x: number;
  line: StyledLine;
  /** What lies under the styles of the line. */
  style?: Style;
}

/** A rectangle of the screen. The panes of a frame do not overlap. */
export interface Pane {
  bounds: PaneBounds;
  /** What lies under all that it draws. */
  style?: Style;
  /** Fits what the pane shows to its size. Every pane is laid out before any is drawn. */
  layOut?(size: Size): void;
  /** Must not change state or do I/O. */
  draw(size: Size): Drawing;
  /** From the pane's top left corner. */
  onClick?(row: number, column: number): void;
  /** `rows` is negative for up. */
  onWheel?(rows: number): void;
}
