// Encodes pixels for each kind of terminal. This runs in the decoder's process.
import type { Sharp } from "sharp";
import { onDemand } from "../base/package.ts";
import { type Color, nearestPaletteColor } from "../terminfo/colors.ts";
import type { Encoding, Graphics, PixelSize } from "./messages.ts";

export const loadSharp = onDemand<typeof import("sharp").default>("sharp");
export const loadSixel = onDemand<typeof import("sixel")>("sixel");

const RGBA = 4;
const PALETTE_COLORS = 256;
const SIXEL_PARTS = /((?:#\d+;2;\d+;\d+;\d+)+)([^\x1b]*)\x1b\\$/;

/** Opaque RGBA pixels. */
interface Bitmap extends PixelSize {
  pixels: Buffer;
}

function imageOf({ pixels, width, height }: Bitmap): Sharp {
  return loadSharp()(pixels, { raw: { width, height, channels: RGBA } });
}

async function base64PngOf(image: Sharp): Promise<string> {
  return (await image.png({ adaptiveFiltering: true }).toBuffer()).toString("base64");
}

function rowsOf({ pixels, width, height }: Bitmap, rowHeight: number): Bitmap[] {
  return Array.from({ length: Math.ceil(height / rowHeight) }, (_, row) => {
    const part = pixels.subarray(row * rowHeight * width * RGBA, (row + 1) * rowHeight * width * RGBA);
    return { pixels: part, width, height: part.length / (width * RGBA) };
  });
}

/** iTerm2 cannot crop, so each row is a picture. It stretches one to whole cells, so each is padded. */
function pngByRow(bitmap: Bitmap, cell: PixelSize): Promise<string[]> {
  const right = Math.ceil(bitmap.width / cell.width) * cell.width - bitmap.width;
  const padded = (row: Bitmap): Sharp =>
    imageOf(row).extend({ right, bottom: cell.height - row.height, background: "transparent" });
  return Promise.all(rowsOf(bitmap, cell.height).map((row) => base64PngOf(padded(row))));
}

function sixelOf({ pixels, width, height }: Bitmap, colors: number): Encoding {
  // The library reads the whole ArrayBuffer, so it gets a copy.
  const whole = loadSixel().image2sixel(new Uint8Array(pixels), width, height, colors);
  const [, palette = "", data = ""] = SIXEL_PARTS.exec(whole) ?? [];
  return { protocol: "sixel", palette, bands: data.split("-").map((band) => band.trim()) };
}

function colorsOf({ pixels, width }: Bitmap, colors: number): Color[] {
  return Array.from({ length: width }, (_, x) => {
    const [red = 0, green = 0, blue = 0] = pixels.subarray(x * RGBA);
    const color = [red, green, blue] as const;
    return colors === PALETTE_COLORS ? nearestPaletteColor(color) : color;
  });
}

export async function encode(bitmap: Bitmap, { protocol, cell, colors }: Graphics): Promise<Encoding> {
  if (protocol === "kitty") return { protocol, base64Png: await base64PngOf(imageOf(bitmap).removeAlpha()) };
  if (protocol === "iterm2") return { protocol, base64PngByRow: await pngByRow(bitmap, cell) };
  if (protocol === "sixel") return sixelOf(bitmap, colors);
  return { protocol, pixelRows: rowsOf(bitmap, 1).map((row) => colorsOf(row, colors)) };
}
