// Colours, and the nearest ones that a terminal with fewer has.

/** A number in the 256-colour palette, or red, green and blue. */
export type Color = number | readonly [number, number, number];

/** In the order of their ANSI numbers. */
export const COLOR_NAMES = ["black", "red", "green", "yellow", "blue", "magenta", "cyan", "white"];
export const HIGHEST_COLOR = 255;

const CUBE_START = 16;
const GREY_START = 232;
const FIXED_COLORS = Array.from({ length: HIGHEST_COLOR + 1 - CUBE_START }, (_, index) => CUBE_START + index);
/** Channels that are closer together than this make a grey. */
const GREY_SPREAD = 41;

function channelsOf(color: Color): readonly number[] {
  if (typeof color !== "number") return color;
  if (color >= GREY_START) return Array(3).fill(8 + 10 * (color - GREY_START));
  const cube = color - CUBE_START;
  return [Math.floor(cube / 36), Math.floor(cube / 6) % 6, cube % 6].map((step) => step && 55 + 40 * step);
}

/** The basic colour with the same hue, for a terminal that has only 8 or 16. */
export function nearestBasicColor(color: Color, available: number): number {
  if (typeof color === "number" && color < CUBE_START) return color % (available >= 16 ? 16 : 8);
  const channels = channelsOf(color);
  const [low, high] = [Math.min(...channels), Math.max(...channels)];
  if (high - low < GREY_SPREAD) return COLOR_NAMES.indexOf(high < 128 ? "black" : "white");
  // ANSI numbers its colours with one bit each for red, green and blue.
  return channels.reduce((sum, level, bit) => sum + (level > (low + high) / 2 ? 1 << bit : 0), 0);
}

/** It is never one of the first 16, which the user may have changed. */
export function nearestPaletteColor(color: Color): number {
  if (typeof color === "number") return color;
  const distance = (candidate: number): number =>
    channelsOf(candidate).reduce((sum, level, index) => sum + (level - (color[index] ?? 0)) ** 2, 0);
  return FIXED_COLORS.reduce((best, candidate) => (distance(candidate) < distance(best) ? candidate : best));
}
