import sharp from "sharp";
import { base64, part } from "./mime.ts";

const RED = [255, 0, 0];
const BLUE = [0, 0, 255];

/** Red above and blue below, so that a test can tell which part of it shows, and which way up. */
export function flag(width = 320, height = 320) {
  const pixels = Buffer.alloc(width * height * 3, Buffer.from(RED));
  pixels.fill(Buffer.from(BLUE), width * (height / 2) * 3);
  return sharp(pixels, { raw: { width, height, channels: 3 } });
}

export function picturePart(bytes: Buffer, ...fields: string[]) {
  return part("image/png", base64(bytes), "Content-Transfer-Encoding: base64", ...fields);
}

/** The names of the colours along a picture's left edge, from the top, without repeats. */
export function stripes(pixels: Uint8Array | Uint8ClampedArray, width: number, channels: number) {
  const names = [];
  for (let at = 0; at < pixels.length; at += width * channels) {
    const [red, green, blue] = pixels.subarray(at);
    if (Math.min(red, green, blue) > 200) names.push("white");
    else if (Math.abs(red - blue) > 200) names.push(red > blue ? "red" : "blue");
  }
  return [...new Set(names)];
}

export async function describePng(base64Png: string) {
  const { data, info } = await sharp(Buffer.from(base64Png, "base64"))
    .raw()
    .toBuffer({ resolveWithObject: true });
  return { width: info.width, height: info.height, stripes: stripes(data, info.width, info.channels) };
}
