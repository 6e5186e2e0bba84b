// Formats write attributes as ANSI SGR sequences. This reads them back into styled text.

import type { Color } from "../terminfo/colors.ts";
import { STYLE_NAMES, type StyleName } from "../terminfo/theme.ts";
import { textWidth } from "../text/width.ts";
import { type Span, type Style, type StyledLine, span } from "./styled-line.ts";
import { theme } from "./theme.ts";

const TAB_STOP = 8;
/** The theme's styles have codes of our own, which never reach the terminal. */
const FIRST_NAMED_CODE = 1000;
/** Bounds the style cache, for a format that computes a colour for each message. */
const MAX_CACHED_STYLES = 256;
/** An SGR, with its parameters; or any other escape sequence or control, which is dropped; or a tab. */
const CONTROL =
  /\x1b\[([\d;:]*)m|\x1b\[[0-?]*[ -/]*[@-~]|\x1b[\]P_^][^\x07\x1b]*(?:\x07|\x1b\\)?|\x1b[ -/]*[0-~]?|[\x00-\x1f\x7f-\x9f]/g;

const ATTRIBUTES: Readonly<Record<number, Style>> = {
  1: { bold: true },
  2: { dim: true },
  3: { italic: true },
  4: { underline: true },
  5: { blink: true },
  7: { inverse: true },
  22: { bold: false, dim: false },
  23: { italic: false },
  24: { underline: false },
  25: { blink: false },
  27: { inverse: false },
  39: { foreground: undefined },
  49: { background: undefined },
};

/** Takes the `5;n` or `2;r;g;b` that follows a 38 or a 48 off the front of `codes`. */
function takeColor(codes: number[]): Color {
  const take = (): number => Math.min(255, codes.shift() ?? 0);
  return take() === 5 ? take() : [take(), take(), take()];
}

function changeFor(code: number, following: number[]): Style | undefined {
  if (code === 38) return { foreground: takeColor(following) };
  if (code === 48) return { background: takeColor(following) };
  if (code >= 30 && code <= 37) return { foreground: code - 30 };
  if (code >= 40 && code <= 47) return { background: code - 40 };
  if (code >= 90 && code <= 97) return { foreground: code - 90 + 8 };
  if (code >= 100 && code <= 107) return { background: code - 100 + 8 };
  const name = STYLE_NAMES[code - FIRST_NAMED_CODE];
  return name ? theme[name] : ATTRIBUTES[code];
}

/** What a format prints for a style of the theme. */
export function sgrForName(name: StyleName): string {
  return `\x1b[${FIRST_NAMED_CODE + STYLE_NAMES.indexOf(name)}m`;
}

function applySgr(before: Style, parameters: string): Style {
  // Normalize the colon forms: `4:n` is an underline style, and a colour has an empty colour-space field.
  const plain = parameters.replace(/(^|;)4:0/g, "$124").replace(/(^|;)4:\d/g, "$14");
  const codes = plain.split(/;|:+/).map(Number);
  let style = before;
  for (let code = codes.shift(); code !== undefined; code = codes.shift()) {
    style = code === 0 ? {} : { ...style, ...changeFor(code, codes) };
  }
  return style;
}

/** Styles are interned, so that the painter can cache their escape sequences by identity. */
const styleCache = new WeakMap<Style, Map<string, Style>>();
const PLAIN: Style = {};

function styleAfter(before: Style, parameters: string): Style {
  if (parameters === "" || parameters === "0") return PLAIN;
  const cached = styleCache.get(before) ?? new Map<string, Style>();
  styleCache.set(before, cached);
  if (cached.size > MAX_CACHED_STYLES) cached.clear();
  const after = cached.get(parameters) ?? applySgr(before, parameters);
  cached.set(parameters, after);
  return after;
}

/** One row of a format's output. It starts plain, so an attribute left open stops with its row. */
export function parseSgr(text: string): StyledLine {
  const line: Span[] = [];
  let style = PLAIN;
  let position = 0;
  let column = 0;
  const add = (piece: string): void => {
    if (piece !== "") line.push(span(piece, style));
    column += textWidth(piece);
  };
  for (const match of text.matchAll(CONTROL)) {
    add(text.slice(position, match.index));
    position = match.index + match[0].length;
    if (match[1] !== undefined) style = styleAfter(style, match[1]);
    else if (match[0] === "\t") add(" ".repeat(TAB_STOP - (column % TAB_STOP)));
    else if (match[0] === "\n" && position < text.length) add(" ");
  }
  add(text.slice(position));
  return line;
}
