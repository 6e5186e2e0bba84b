import { damaged } from "../step.ts";

/** Reads little-endian data sequentially, and throws CannotUnwrap if it is truncated. */
export class ByteReader {
  private position = 0;

  constructor(private readonly bytes: Buffer) {}

  get remaining(): number {
    return this.bytes.length - this.position;
  }

  take(length: number): Buffer {
    if (length > this.remaining) throw damaged("TNEF");
    this.position += length;
    return this.bytes.subarray(this.position - length, this.position);
  }

  /** Also skips the padding to a multiple of four bytes, which may be missing at the very end. */
  takePadded(length: number): Buffer {
    const value = this.take(length);
    this.take(Math.min(-length & 3, this.remaining));
    return value;
  }

  uint(bytes: 1 | 2 | 4): number {
    return this.take(bytes).readUIntLE(0, bytes);
  }
}
