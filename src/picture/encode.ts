// Encodes pixels for each kind of terminal. This runs in the decoder's process.
import type { Sharp } from "sharp";
import { onDemand } from "../base/package.ts";
import { type Color, nearestPaletteColor } from "../terminfo/colors.ts";
import type { Encoding, Graphics, PixelSize } from "./ipc.ts";

export const loadSharp = onDemand<typeof import("sharp").default>("sharp");
export const loadSixel = onDemand<typeof import("sixel")>("sixel");

const RGBA = 4;
const PALETTE_COLORS = 256;
const SIXEL_PALETTE = /^(#\d+;2;\d+;\d+;\d+)+/;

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

/** sharp chooses the palette, because the sixel library's quantizer turns red beside blue into purple. */
async function sixelOf(bitmap: Bitmap, colors: number): Promise<Encoding> {
  const png = await imageOf(bitmap).png({ palette: true, colors, effort: 1, compressionLevel: 0 }).toBuffer();
  // The library reads the whole ArrayBuffer, so it gets a copy.
  const pixels = new Uint8Array(await loadSharp()(png).ensureAlpha().raw().toBuffer());
  const used = [...new Set(new Uint32Array(pixels.buffer))];
  const whole = loadSixel().sixelEncode(pixels, bitmap.width, bitmap.height, used, false);
  const [palette = ""] = SIXEL_PALETTE.exec(whole) ?? [];
  const bands = whole.slice(palette.length).split("-");
  return { protocol: "sixel", palette, bands: bands.map((band) => band.trim()) };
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
