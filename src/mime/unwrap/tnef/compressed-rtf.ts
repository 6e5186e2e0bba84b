// The compression of MS-OXRTFCP: each token is a byte, or a reference into the last 4,096.
import type { Coroutine } from "../../../base/coroutine.ts";
import { type Budget, damaged } from "../step.ts";
import { ByteReader } from "./byte-reader.ts";

/** The format says that the window starts out with this. */
const PRESET = Buffer.from(
  "{\\rtf1\\ansi\\mac\\deff0\\deftab720{\\fonttbl;}{\\f0\\fnil \\froman \\fswiss \\fmodern \\fscript \\fdecor " +
    "MS Sans SerifSymbolArialTimes New RomanCourier{\\colortbl\\red0\\green0\\blue0\r\n" +
    "\\par \\pard\\plain\\f0\\fs20\\b\\i\\u\\tab\\tx",
);
const WINDOW_MASK = 4095;
/** Two bytes stand for 17 at most. */
const MAX_GROWTH = 9;

export function* decompressRtf(compressed: Buffer, budget: Budget): Coroutine<Buffer> {
  const reader = new ByteReader(compressed);
  reader.uint(4);
  const size = Math.min(reader.uint(4), compressed.length * MAX_GROWTH);
  const method = reader.take(4).toString("latin1");
  reader.uint(4);
  if (method === "MELA") return reader.take(reader.remaining);
  if (method !== "LZFu") throw damaged("TNEF");

  budget.takeBytes(size);
  const output = Buffer.concat([PRESET], PRESET.length + size);
  let length = PRESET.length;
  while (reader.remaining > 0 && length < output.length) {
    const controlByte = reader.uint(1);
    for (let bit = 0; bit < 8 && reader.remaining > 0; bit++) {
      if ((controlByte & (1 << bit)) === 0) {
        output[length++] = reader.uint(1);
        continue;
      }
      const reference = reader.take(2).readUInt16BE();
      const distance = (length - (reference >> 4)) & WINDOW_MASK;
      if (distance === 0) return output.subarray(PRESET.length, length);
      for (let remaining = (reference & 15) + 2; remaining > 0; remaining--, length++)
        output[length] = output[length - distance] ?? 0;
    }
    yield;
  }
  return output.subarray(PRESET.length, length);
}
