import { type Color, nearestBasicColor } from "./colors.ts";
import type { Terminfo } from "./entry.ts";
import { expand, withoutPadding } from "./expand.ts";

/** What turns on an attribute such as `bold`, `smul` or `sgr0`; empty if the terminal lacks it. */
export function attributeEscape(terminfo: Terminfo | undefined, capability: string): string {
  return withoutPadding(terminfo?.strings.get(capability) ?? "");
}

export function colorCount(terminfo: Terminfo | undefined): number {
  return terminfo?.numbers.get("colors") ?? 0;
}

export function hasColor(terminfo: Terminfo | undefined): boolean {
  return colorCount(terminfo) > 1;
}

/** The older `setf` and `setb` number red and blue the other way round. */
function olderColorNumber(color: number): number {
  return (color & ~0b101) | ((color & 0b001) << 2) | ((color & 0b100) >> 2);
}

/** What sets a colour by its ANSI number (1 is red); empty if the terminal cannot. */
export function colorEscape(
  terminfo: Terminfo | undefined,
  layer: "foreground" | "background",
  color: number,
): string {
  const ansi = terminfo?.strings.get(layer === "foreground" ? "setaf" : "setab");
  if (ansi !== undefined) return expand(ansi, color);
  const older = terminfo?.strings.get(layer === "foreground" ? "setf" : "setb");
  return older === undefined ? "" : expand(older, olderColorNumber(color));
}

/** Whether it takes colours as red, green and blue. `Tc` is tmux's name for that. */
export function hasTrueColor(terminfo: Terminfo): boolean {
  const { booleans, strings } = terminfo;
  return booleans.has("RGB") || booleans.has("Tc") || strings.has("setrgbf") || colorCount(terminfo) > 256;
}

export interface Attributes {
  readonly bold?: boolean;
  readonly dim?: boolean;
  readonly italic?: boolean;
  readonly underline?: boolean;
  readonly blink?: boolean;
  readonly strikethrough?: boolean;
  readonly inverse?: boolean;
  readonly foreground?: Color;
  readonly background?: Color;
}

const CAPABILITIES = [
  ["bold", "bold"],
  ["dim", "dim"],
  ["italic", "sitm"],
  ["underline", "smul"],
  ["blink", "blink"],
  ["strikethrough", "smxx"],
] as const;

function anyColorEscape(
  terminfo: Terminfo,
  layer: "foreground" | "background",
  color: Color | undefined,
): string {
  if (color === undefined) return "";
  const colors = colorCount(terminfo);
  if (colors < 256) return colorEscape(terminfo, layer, nearestBasicColor(color, colors));
  const introducer = layer === "foreground" ? 38 : 48;
  if (typeof color !== "number") return `\x1b[${introducer};2;${color.join(";")}m`;
  // A direct-colour entry would read a palette number above 7 as a shade of blue.
  return colors > 256 && color > 7 ? `\x1b[${introducer};5;${color}m` : colorEscape(terminfo, layer, color);
}

/** What turns on all of `attributes` that the terminal has. */
export function styleEscape(terminfo: Terminfo, attributes: Attributes, usesColor: boolean): string {
  const escapes = CAPABILITIES.map(([name, capability]) =>
    attributes[name] ? attributeEscape(terminfo, capability) : "",
  );
  if (attributes.inverse) escapes.push(attributeEscape(terminfo, "rev") || attributeEscape(terminfo, "smso"));
  if (usesColor) {
    escapes.push(anyColorEscape(terminfo, "foreground", attributes.foreground));
    escapes.push(anyColorEscape(terminfo, "background", attributes.background));
  }
  return escapes.join("");
}
