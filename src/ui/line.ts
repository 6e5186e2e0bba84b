import { textWidth, truncateToWidth } from "../text/width.ts";

/** A number in the 256-colour palette, or red, green and blue. */
export type Color = number | readonly [number, number, number];

export interface Style {
  readonly bold?: boolean;
  readonly dim?: boolean;
  readonly italic?: boolean;
  readonly underline?: boolean;
  readonly blink?: boolean;
  readonly inverse?: boolean;
  readonly foreground?: Color;
  readonly background?: Color;
}

export interface Span {
  readonly text: string;
  readonly style: Style;
}

/** One row of styled text. Nothing in the text is ever read as markup or as a control. */
export type Line = readonly Span[];

export function span(text: string, style: Style = {}): Span {
  return { text, style };
}

export function lineText(line: Line): string {
  return line.map(({ text }) => text).join("");
}

export function lineWidth(line: Line): number {
  return line.reduce((sum, { text }) => sum + textWidth(text), 0);
}

/** `line`, cut or padded with spaces to exactly `columns`. */
export function fitLine(line: Line, columns: number): Line {
  const fitted: Span[] = [];
  let room = Math.max(0, columns);
  for (const { text, style } of line) {
    const kept = textWidth(text) <= room ? text : truncateToWidth(text, room);
    fitted.push({ text: kept, style });
    room -= textWidth(kept);
    if (kept !== text) break;
  }
  return room > 0 ? [...fitted, span(" ".repeat(room))] : fitted;
}

/** `left` and `right` at the two ends of a row. `right` is dropped if there is no room for both. */
export function spread(left: Line, right: Line, columns: number): Line {
  const room = columns - lineWidth(right);
  return lineWidth(left) < room ? [...fitLine(left, room), ...right] : fitLine(left, columns);
}

/** Adds `style` to the whole line, or to the characters from `start` up to `end`. */
export function restyle(line: Line, style: Style, start = 0, end = Number.POSITIVE_INFINITY): Line {
  let offset = 0;
  return line.flatMap((piece) => {
    const from = Math.max(0, start - offset);
    const to = Math.max(0, end - offset);
    offset += piece.text.length;
    return [
      span(piece.text.slice(0, from), piece.style),
      span(piece.text.slice(from, to), { ...piece.style, ...style }),
      span(piece.text.slice(to), piece.style),
    ].filter(({ text }) => text !== "");
  });
}
