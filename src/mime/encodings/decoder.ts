/** Undoes a transfer encoding, given the encoded bytes in pieces that may be cut anywhere. */
export type Decoder = (bytes: Buffer, isLast: boolean) => Buffer;

const LF = 0x0a;
const EQUALS = 0x3d;
/** Well above the length that any encoding allows a line. */
const MAX_HELD_BYTES = 4096;

/** The end of the last whole line. An overlong line is cut instead, but not inside an `=XX`. */
function endOfWholeLines(bytes: Buffer): number {
  const end = bytes.lastIndexOf(LF) + 1;
  if (bytes.length - end <= MAX_HELD_BYTES) return end;
  const escapeStart = bytes.indexOf(EQUALS, bytes.length - 2);
  return escapeStart < 0 ? bytes.length : escapeStart;
}

/** A decoder that hands `decodeLines` only whole lines. */
export function byLines(decodeLines: (lines: Buffer) => Buffer): Decoder {
  let held: Buffer = Buffer.alloc(0);
  return (piece, isLast) => {
    const bytes = held.length > 0 ? Buffer.concat([held, piece]) : piece;
    const end = isLast ? bytes.length : endOfWholeLines(bytes);
    held = bytes.subarray(end);
    return decodeLines(bytes.subarray(0, end));
  };
}
