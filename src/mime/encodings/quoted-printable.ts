import { byLines, type Decoder } from "./decoder.ts";

const [TAB, LF, CR, SPACE, EQUALS] = [0x09, 0x0a, 0x0d, 0x20, 0x3d];

function hexDigit(byte: number = 0): number {
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30;
  const letter = byte | 0x20;
  return letter >= 0x61 && letter <= 0x66 ? letter - 0x57 : Number.NaN;
}

function isPadding(byte: number | undefined): boolean {
  return byte === SPACE || byte === TAB || byte === CR;
}

/** Some senders break their lines by length alone, in the middle of an escape. */
function pastSoftBreak(encoded: Buffer, index: number): number {
  if (encoded[index] !== EQUALS) return index;
  const lineEnd = encoded[index + 1] === CR ? index + 2 : index + 1;
  return encoded[lineEnd] === LF ? lineEnd + 1 : index;
}

function decodeLines(encoded: Buffer): Buffer {
  const decoded = Buffer.allocUnsafe(encoded.length);
  let length = 0;
  // RFC 2045: trailing white space is transport padding, and must be deleted.
  let lengthWithoutPadding = 0;
  for (let index = 0; index < encoded.length; index++) {
    const written = encoded[index] ?? 0;
    if (written > SPACE && written !== EQUALS) {
      decoded[length++] = written;
      lengthWithoutPadding = length;
      continue;
    }
    let byte = written;
    if (written === LF) {
      length = lengthWithoutPadding;
      if (encoded[index - 1] === CR) decoded[length++] = CR;
    } else if (written === EQUALS) {
      let next = index + 1;
      while (isPadding(encoded[next])) next++;
      if (next === encoded.length || encoded[next] === LF) {
        index = next;
        lengthWithoutPadding = length;
        continue;
      }
      const high = pastSoftBreak(encoded, index + 1);
      const low = pastSoftBreak(encoded, high + 1);
      const escaped = hexDigit(encoded[high]) * 16 + hexDigit(encoded[low]);
      if (!Number.isNaN(escaped)) {
        byte = escaped;
        index = low;
      }
    }
    decoded[length++] = byte;
    if (!isPadding(written)) lengthWithoutPadding = length;
  }
  return decoded.subarray(0, length);
}

export function quotedPrintableDecoder(): Decoder {
  return byLines(decodeLines);
}
