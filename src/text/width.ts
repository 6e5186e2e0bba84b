import { onDemand } from "../base/package.ts";

const eastAsian = onDemand<typeof import("get-east-asian-width")>("get-east-asian-width");

/** Below the combining marks, every printable character takes one column. */
const FIRST_IRREGULAR = 0x300;
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff\ud7b0-\ud7ff]/u;
const ONE_COLUMN_EACH = /^[\x20-\x7e]*$/;

/** The columns that a terminal gives one code point, as wcwidth(3) counts them. */
export function codePointWidth(codePoint: number): number {
  if (codePoint < FIRST_IRREGULAR) return 1;
  if (ZERO_WIDTH.test(String.fromCodePoint(codePoint))) return 0;
  return eastAsian().eastAsianWidth(codePoint);
}

export function textWidth(text: string): number {
  if (ONE_COLUMN_EACH.test(text)) return text.length;
  let width = 0;
  for (const character of text) width += codePointWidth(character.codePointAt(0) ?? 0);
  return width;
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
