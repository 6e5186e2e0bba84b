// A theme gives each named part of the screen a style, such as `bold black on yellow`.

import { UserError } from "../base/errors.ts";
import { COLOR_NAMES, type Color, HIGHEST_COLOR, nearestBasicColor, nearestPaletteColor } from "./colors.ts";
import type { Terminfo } from "./entry.ts";
import { type Attributes, colorCount, hasTrueColor } from "./styles.ts";

/** Only the terminal's own basic colours, on its own background, so that it may be dark or light. */
const DEFAULT_STYLES = {
  normal: "",
  strong: "bold",
  faint: "dim",
  accent: "cyan",
  good: "bold green",
  warning: "bold yellow",
  error: "bold red",
  cursor: "reverse",
  selected: "bold magenta",
  match: "reverse",
  border: "dim",
  top: "",
  bottom: "",
  key: "cyan",
  activity: "yellow",
  folders: "",
  account: "cyan",
  number: "",
  unseen: "bold",
  new: "green",
  flagged: "red",
  date: "cyan",
  sender: "",
  thread: "",
  preview: "dim",
  header: "bold",
  heading: "bold",
  quote1: "cyan",
  quote2: "green",
  quote3: "magenta",
  signature: "dim",
  attachment: "bold cyan",
  url: "",
  added: "green",
  removed: "red",
};

export type StyleName = keyof typeof DEFAULT_STYLES;
export type Theme = Readonly<Record<StyleName, Attributes>>;
export const STYLE_NAMES = Object.keys(DEFAULT_STYLES) as StyleName[];

/** In any letter case. */
export function findStyleName(written: string): StyleName | undefined {
  return STYLE_NAMES.find((name) => name === written.toLowerCase());
}

const ATTRIBUTE_WORDS = new Map<string, Attributes>([
  ["plain", {}],
  ["bold", { bold: true }],
  ["dim", { dim: true }],
  ["italic", { italic: true }],
  ["underline", { underline: true }],
  ["reverse", { inverse: true }],
]);

/** Undefined for `default`, the colour that the part would have had. */
function parseColor(word: string): Color | undefined {
  if (word === "default") return undefined;
  const [, bright, name = ""] = /^(bright-?)?(.*)$/.exec(word) ?? [];
  if (COLOR_NAMES.includes(name)) return COLOR_NAMES.indexOf(name) + (bright ? COLOR_NAMES.length : 0);
  if (/^\d+$/.test(word) && Number(word) <= HIGHEST_COLOR) return Number(word);
  const [red = 0, green = 0, blue = 0] = Buffer.from(word.slice(1), "hex");
  if (/^#[\da-f]{6}$/.test(word)) return [red, green, blue];
  throw new UserError(
    `expected an attribute, a colour's name, a number up to 255 or #rrggbb, but found "${word}"`,
  );
}

/** Attributes and a colour in any order, and the background after `on`. */
export function parseStyle(text: string): Attributes {
  const words = text.toLowerCase().match(/\S+/g) ?? [];
  let style: Attributes = {};
  for (let word = words.shift(); word !== undefined; word = words.shift()) {
    const layer = word === "on" ? "background" : "foreground";
    const value = word === "on" ? words.shift() : word;
    if (value === undefined) throw new UserError('expected a colour after "on"');
    const added = ATTRIBUTE_WORDS.get(word) ?? { [layer]: parseColor(value) };
    if (layer in added && layer in style) throw new UserError(`"${value}" is a second ${layer} colour`);
    style = { ...style, ...added };
  }
  return style;
}

export function mapTheme<Value>(valueFor: (name: StyleName) => Value): Record<StyleName, Value> {
  return Object.fromEntries(STYLE_NAMES.map((name) => [name, valueFor(name)])) as Record<StyleName, Value>;
}

export const DEFAULT_THEME: Theme = mapTheme((name) => parseStyle(DEFAULT_STYLES[name]));

function reducedColor(color: Color | undefined, terminfo: Terminfo): Color | undefined {
  const colors = colorCount(terminfo);
  if (color === undefined || hasTrueColor(terminfo)) return color;
  return colors >= 256 ? nearestPaletteColor(color) : nearestBasicColor(color, colors);
}

/**
 * The theme in the colours that a terminal has; `terminfo` is undefined for none. A part that would no longer
 * stand out, or could not be read, gets its default style.
 */
export function reduceTheme(theme: Theme, terminfo: Terminfo | undefined): Theme {
  const reduce = ({ foreground, background, ...attributes }: Attributes): Attributes => ({
    ...attributes,
    foreground: terminfo && reducedColor(foreground, terminfo),
    background: terminfo && reducedColor(background, terminfo),
  });
  const normal = reduce(theme.normal);
  return mapTheme((name) => {
    const style = reduce(theme[name]);
    const { foreground = normal.foreground, background = normal.background } = style;
    const isUnreadable = foreground !== undefined && foreground === background;
    const wasHighlighted = DEFAULT_THEME[name].inverse && theme[name].background !== undefined;
    return isUnreadable || (wasHighlighted && background === normal.background) ? DEFAULT_THEME[name] : style;
  });
}
