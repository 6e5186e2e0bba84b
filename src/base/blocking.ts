import { writeSync } from "node:fs";
import { errorCode } from "./errors.ts";

/** Blocks the thread. Only for short waits in code that must not interleave with other work. */
export function sleepSync(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** Writes every byte: one write may take only some, or none if the descriptor is a full pipe. */
export function writeFully(descriptor: number, bytes: Uint8Array, position?: number): void {
  let done = 0;
  while (done < bytes.length) {
    const offset = position === undefined ? null : position + done;
    try {
      done += writeSync(descriptor, bytes, done, bytes.length - done, offset);
    } catch (error) {
      if (errorCode(error) !== "EAGAIN") throw error;
      sleepSync(1);
    }
  }
}
