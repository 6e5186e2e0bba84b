import { closeSync, openSync, readSync } from "node:fs";
import { attempt, UserError } from "../base/errors.ts";
import { decodeUserFile } from "../text/charset.ts";

/** Far above any profile, format, template or alias file; it stops `-form /dev/zero`. */
const MAX_USER_FILE_BYTES = 16 * 1024 * 1024;
const CHUNK_BYTES = 64 * 1024;

/** The text of a file that a user wrote, with LF line ends and no byte-order mark. */
export function readUserFile(path: string): string {
  return attempt(`read ${path}`, () => {
    const descriptor = openSync(path, "r");
    try {
      const chunks: Buffer[] = [];
      for (let total = 0; total <= MAX_USER_FILE_BYTES; ) {
        const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
        const length = readSync(descriptor, chunk);
        if (length === 0) return decodeUserFile(Buffer.concat(chunks));
        chunks.push(chunk.subarray(0, length));
        total += length;
      }
      throw new UserError(`${path}: larger than the limit of ${MAX_USER_FILE_BYTES >> 20} MB`);
    } finally {
      closeSync(descriptor);
    }
  });
}
