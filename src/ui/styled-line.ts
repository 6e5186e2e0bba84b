import type { Rendering } from "../picture/ipc.ts";
import type { Attributes } from "../terminfo/styles.ts";
import type { StyleName } from "../terminfo/theme.ts";
import { textWidth, truncateToWidth } from "../text/width.ts";

/** Attributes, and names of styles in the theme. Where they disagree, the later property wins. */
export interface Style extends Attributes, Partial<Readonly<Record<StyleName, true>>> {
  /** The target of an OSC 8 hyperlink. */
  readonly link?: string;
  /** The span is blank, and this row of a picture is drawn over it. */
  readonly picture?: { readonly rendering: Rendering; readonly row: number };
}

export interface Span {
  readonly text: string;
  readonly style: Style;
}

/** One row of styled text. Nothing in the text is ever read as markup or as a control. */
export type StyledLine = readonly Span[];

export function span(text: string, style: Style = {}): Span {
  return { text, style };
}

export function lineText(line: StyledLine): string {
  return line.map(({ text }) => text).join("");
}

export function lineWidth(line: StyledLine): number {
  return line.reduce((sum, { text }) => sum + textWidth(text), 0);
}

/** `line`, cut or padded with spaces to exactly `columns`. */
export function fitLine(line: StyledLine, columns: number): StyledLine {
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
export function justify(left: StyledLine, right: StyledLine, columns: number): StyledLine {
  const room = columns - lineWidth(right);
  return lineWidth(left) < room ? [...fitLine(left, room), ...right] : fitLine(left, columns);
}

/** Character offsets; `end` is exclusive. */
interface TextRange {
  start: number;
  end: number;
}

/** One slice for each range. The ranges must be sorted and must not overlap. */
export function cutLine(line: StyledLine, ranges: readonly TextRange[]): StyledLine[] {
  let index = 0;
  let offset = 0;
  return ranges.map(({ start, end }) => {
    const piece: Span[] = [];
    for (let next = line[index]; next && offset < end; next = line[++index]) {
      const text = next.text.slice(Math.max(0, start - offset), end - offset);
      if (text !== "") piece.push(span(text, next.style));
      if (offset + next.text.length > end) break;
      offset += next.text.length;
    }
    return piece;
  });
}

/** Adds each range's style to its characters. The ranges are in order and do not overlap. */
export function restyleRanges(
  line: StyledLine,
  ranges: readonly (TextRange & { style: Style })[],
): StyledLine {
  if (ranges.length === 0) return line;
  const all: (TextRange & { style?: Style })[] = [
    ...ranges.flatMap((range, index) => [{ start: ranges[index - 1]?.end ?? 0, end: range.start }, range]),
    { start: ranges.at(-1)?.end ?? 0, end: Number.POSITIVE_INFINITY },
  ];
  return cutLine(line, all).flatMap((piece, index) => {
    const added = all[index]?.style;
    return added ? piece.map(({ text, style }) => span(text, { ...style, ...added })) : piece;
  });
}

/** Adds `style` to the whole line, or to the characters from `start` up to `end`. */
export function restyle(
  line: StyledLine,
  style: Style,
  start = 0,
  end = Number.POSITIVE_INFINITY,
): StyledLine {
  return restyleRanges(line, [{ start: Math.max(0, start), end: Math.max(0, start, end), style }]);
}
