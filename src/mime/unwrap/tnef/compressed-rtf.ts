// The compression of MS-OXRTFCP: each token is a byte, or a reference into the last 4,096.
import type { Coroutine } from "../../../base/coroutine.ts";
import { type Allowance, damaged } from "../step.ts";
import { Cursor } from "./cursor.ts";

/** The format says that the window starts out with this. */
const PRESET = Buffer.from(
  "{\\rtf1\\ansi\\mac\\deff0\\deftab720{\\fonttbl;}{\\f0\\fnil \\froman \\fswiss \\fmodern \\fscript \\fdecor " +
    "MS Sans SerifSymbolArialTimes New RomanCourier{\\colortbl\\red0\\green0\\blue0\r\n" +
    "\\par \\pard\\plain\\f0\\fs20\\b\\i\\u\\tab\\tx",
);
const WINDOW_MASK = 4095;
/** Two bytes stand for 17 at most. */
const MAX_GROWTH = 9;

export function* expandRtf(compressed: Buffer, allowance: Allowance): Coroutine<Buffer> {
  const cursor = new Cursor(compressed);
  cursor.number(4);
  const size = Math.min(cursor.number(4), compressed.length * MAX_GROWTH);
  const method = cursor.take(4).toString("latin1");
  cursor.number(4);
  if (method === "MELA") return cursor.take(cursor.left);
  if (method !== "LZFu") throw damaged("TNEF");

  allowance.takeBytes(size);
  const output = Buffer.concat([PRESET], PRESET.length + size);
  let length = PRESET.length;
  while (cursor.left > 0 && length < output.length) {
    const kinds = cursor.number(1);
    for (let bit = 0; bit < 8 && cursor.left > 0; bit++) {
      if ((kinds & (1 << bit)) === 0) {
        output[length++] = cursor.number(1);
        continue;
      }
      const reference = cursor.take(2).readUInt16BE();
      const distance = (length - (reference >> 4)) & WINDOW_MASK;
      if (distance === 0) return output.subarray(PRESET.length, length);
      for (let left = (reference & 15) + 2; left > 0; left--, length++)
        output[length] = output[length - distance] ?? 0;
    }
    yield;
  }
  return output.subarray(PRESET.length, length);
}
