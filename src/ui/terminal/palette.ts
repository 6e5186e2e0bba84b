import type { Color } from "../line.ts";

const CUBE_START = 16;
const GREY_START = 232;

function channelsOf(color: Color): readonly number[] {
  if (typeof color !== "number") return color;
  if (color >= GREY_START) return Array(3).fill(8 + 10 * (color - GREY_START));
  const cube = color - CUBE_START;
  return [Math.floor(cube / 36), Math.floor(cube / 6) % 6, cube % 6].map((step) => step && 55 + 40 * step);
}

/** The basic colour with the same hue, for a terminal that has only 8 or 16. */
export function nearestColor(color: Color, available: 8 | 16): number {
  if (typeof color === "number" && color < CUBE_START) return color % available;
  const channels = channelsOf(color);
  const threshold = Math.max(64, Math.max(...channels) * 0.6);
  // ANSI numbers its colours with one bit each for red, green and blue.
  return channels.reduce((sum, level, bit) => sum + (level >= threshold ? 1 << bit : 0), 0);
}
