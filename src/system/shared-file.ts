// The context and sequences files, which nmh may be reading or rewriting at the same moment.
import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  ftruncateSync,
  openSync,
  readFileSync,
  statSync,
} from "node:fs";
import { dirname } from "node:path";
import { writeFully } from "../base/blocking.ts";
import { attempt, errorCode } from "../base/errors.ts";
import { decodeUserFile } from "../text/charset.ts";
import { type LockMethod, waitForLock } from "./locks.ts";

export function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

export function isStillAt(path: string, descriptor: number): boolean {
  return statSync(path, { throwIfNoEntry: false })?.ino === fstatSync(descriptor).ino;
}

function whileLocked<Result>(
  path: string,
  method: LockMethod,
  exclusive: boolean,
  work: (descriptor: number) => Result,
): Result {
  for (;;) {
    const descriptor = openSync(path, exclusive ? constants.O_RDWR | constants.O_CREAT : constants.O_RDONLY);
    try {
      const unlock = waitForLock({ path, descriptor, method, exclusive });
      try {
        // nmh removes a sequences file that it has emptied, and may have done so while we waited.
        if (!exclusive || isStillAt(path, descriptor)) return work(descriptor);
      } finally {
        unlock();
      }
    } finally {
      closeSync(descriptor);
    }
  }
}

/** The file's text; empty if there is no such file. */
export function readSharedFile(path: string, method: LockMethod): string {
  return attempt(`read ${path}`, () => {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return "";
    if (method === "dot" && !isWritable(dirname(path))) return decodeUserFile(readFileSync(path));
    try {
      return decodeUserFile(whileLocked(path, method, false, (descriptor) => readFileSync(descriptor)));
    } catch (error) {
      if (errorCode(error) === "ENOENT") return "";
      throw error;
    }
  });
}

/**
 * In place, because a rename would strand a waiting nmh on the old file. Shorter text is first
 * padded with spaces before its last newline, so that the file is valid at every instant.
 */
function overwrite(descriptor: number, before: Buffer, after: Buffer): void {
  const padded = Buffer.alloc(Math.max(before.length, after.length), " ");
  after.copy(padded, 0, 0, Math.max(0, after.length - 1));
  padded.write("\n", padded.length - 1);
  try {
    if (after.length > 0) {
      writeFully(descriptor, padded, 0);
      writeFully(descriptor, after.subarray(-1), after.length - 1);
    }
    ftruncateSync(descriptor, after.length);
  } catch (error) {
    // On a full disk the old text still fits.
    writeFully(descriptor, before, 0);
    ftruncateSync(descriptor, before.length);
    throw error;
  }
}

/**
 * Locks the file, reads it again and writes what `change` makes of it, so that no update is lost.
 * `afterWrite` is told how that went, while the lock is still held.
 */
export function updateSharedFile(
  path: string,
  method: LockMethod,
  change: (text: string) => string,
  afterWrite?: (isSaved: boolean) => void,
): void {
  // `MHCONTEXT=/dev/null` is how scripts ask for no context.
  if (path === "/dev/null") return void change("");
  attempt(`write ${path}`, () =>
    whileLocked(path, method, true, (descriptor) => {
      const before = readFileSync(descriptor);
      let isSaved = false;
      try {
        const after = Buffer.from(change(decodeUserFile(before)));
        if (!after.equals(before)) overwrite(descriptor, before, after);
        isSaved = true;
      } finally {
        afterWrite?.(isSaved);
      }
    }),
  );
}
