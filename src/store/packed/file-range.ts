import { readSync } from "node:fs";

/** Large enough that system calls cost nothing, small enough to be handled within one slice of work. */
export const CHUNK_BYTES = 1024 * 1024;

/** The bytes from `start` up to `end`; fewer if the file ends first. */
export function readRange(descriptor: number, start: number, end: number): Buffer {
  const bytes = Buffer.allocUnsafe(Math.max(0, end - start));
  return bytes.subarray(0, readSync(descriptor, bytes, 0, bytes.length, start));
}

export function* chunksOfRange(descriptor: number, start: number, end: number): Generator<Buffer> {
  for (let position = start; position < end; position += CHUNK_BYTES) {
    yield readRange(descriptor, position, Math.min(end, position + CHUNK_BYTES));
  }
}
