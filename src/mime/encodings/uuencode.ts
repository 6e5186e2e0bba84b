import { byLines, type Decoder } from "./decoder.ts";

export const UUENCODINGS = ["x-uuencode", "uuencode", "x-uue", "uue"];
export const UUENCODE_BEGIN = /^begin [0-7]{3,4}(?: +(\S.*))?$/m;
export const UUENCODE_END = /^end[ \t]*$/m;

/** Transport may have cut the spaces, which stand for zero, off a line's end. */
function sixBits(line: string, index: number): number {
  return index < line.length ? (line.charCodeAt(index) - 0x20) & 0x3f : 0;
}

/** A line's first character says how many bytes it holds. */
function decodeLine(line: string): Buffer {
  const count = sixBits(line, 0);
  const bytes = Buffer.allocUnsafe(count + 2);
  for (let done = 0, index = 1; done < count; done += 3, index += 4) {
    const high = (sixBits(line, index) << 18) | (sixBits(line, index + 1) << 12);
    bytes.writeUIntBE(high | (sixBits(line, index + 2) << 6) | sixBits(line, index + 3), done, 3);
  }
  return bytes.subarray(0, count);
}

/** Decodes what lies between the `begin` line and the `end` line. */
export function uuencodeDecoder(): Decoder {
  let state: "before" | "inside" | "after" = "before";
  return byLines((lines) => {
    const decoded: Buffer[] = [];
    for (const line of lines.toString("latin1").split(/\r?\n/)) {
      if (state === "before" && UUENCODE_BEGIN.test(line)) state = "inside";
      else if (state === "inside" && UUENCODE_END.test(line)) state = "after";
      else if (state === "inside" && line !== "") decoded.push(decodeLine(line));
    }
    return Buffer.concat(decoded);
  });
}
