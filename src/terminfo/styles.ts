import type { Terminfo } from "./entry.ts";
import { expand, withoutPadding } from "./expand.ts";

/** What turns on an attribute such as `bold`, `smul` or `sgr0`; empty if the terminal lacks it. */
export function attributeEscape(terminfo: Terminfo | undefined, capability: string): string {
  return withoutPadding(terminfo?.strings.get(capability) ?? "");
}

export function hasColor(terminfo: Terminfo | undefined): boolean {
  return (terminfo?.numbers.get("colors") ?? 0) > 1;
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
