import { eastAsianWidth } from "get-east-asian-width";

/** Below the combining marks, every printable character takes one column. */
const FIRST_IRREGULAR = 0x300;
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff\ud7b0-\ud7ff]/u;
/** Where glibc 2.36 parts from the rules: visible signs of class Cf, and widths that Unicode changed later. */
const EXCEPTIONS: readonly [pattern: RegExp, width: number][] = [
  [/[\u0600-\u0605\u06dd\u070f\u0890\u0891\u08e2\u{110bd}\u{110cd}]/u, 1],
  [/[\u2630-\u2637\u268a-\u268f\u{1d300}-\u{1d376}]/u, 1],
  [/[\u3248-\u324f]/u, 2],
  [/\u{1171e}/u, 0],
];
const ONE_COLUMN_EACH = /^[\x20-\x7e]*$/;

const knownWidths = new Map<number, number>();

function lookUpWidth(codePoint: number): number {
  const character = String.fromCodePoint(codePoint);
  const exception = EXCEPTIONS.find(([pattern]) => pattern.test(character));
  if (exception) return exception[1];
  return ZERO_WIDTH.test(character) ? 0 : eastAsianWidth(codePoint);
}

/** The columns that a terminal gives one code point, as wcwidth(3) counts them. */
export function codePointWidth(codePoint: number): number {
  if (codePoint < FIRST_IRREGULAR) return 1;
  let width = knownWidths.get(codePoint);
  if (width === undefined) {
    width = lookUpWidth(codePoint);
    knownWidths.set(codePoint, width);
  }
  return width;
}

export function textWidth(text: string): number {
  if (ONE_COLUMN_EACH.test(text)) return text.length;
  let width = 0;
  for (const character of text) width += codePointWidth(character.codePointAt(0) ?? 0);
  return width;
}

/** `text`, or its start and an ellipsis, in at most `columns`. */
export function ellipsize(text: string, columns: number): string {
  return textWidth(text) > columns ? `${truncateToWidth(text, columns - 1)}…` : text;
}

/** The longest start of `text` that fits in `columns`. */
export function truncateToWidth(text: string, columns: number): string {
  let width = 0;
  let end = 0;
  for (const character of text) {
    width += codePointWidth(character.codePointAt(0) ?? 0);
    if (width > columns) break;
    end += character.length;
  }
  return text.slice(0, end);
}

/** `text`, cut or padded with spaces to exactly `columns`. */
export function fitToWidth(text: string, columns: number): string {
  const kept = truncateToWidth(text, columns);
  return kept + " ".repeat(Math.max(0, columns - textWidth(kept)));
}
