// Files of ours that last no longer than the run that made them.
import { lstatSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { errorCode } from "../base/errors.ts";

/** Followed by the writer's process id. The dot hides the file from MH programs. */
export const STAGED_PREFIX = ".tmh-";
/** A process on another host of a shared disk looks dead from here, so its files get this long. */
const ABANDONED_AFTER_MS = 24 * 60 * 60_000;

export function processIsAlive(processId: number): boolean {
  try {
    return process.kill(processId, 0);
  } catch (error) {
    return errorCode(error) === "EPERM";
  }
}

/** A new hidden name in `directory`. */
export function hiddenPath(directory: string): string {
  return join(directory, `${STAGED_PREFIX}${process.pid}-${Math.random().toString(36).slice(2)}`);
}

/** Removes the hidden files that killed runs left long ago. It is only tidying, so it never fails. */
export function removeAbandonedFiles(directory: string, names?: readonly string[]): void {
  try {
    for (const name of names ?? readdirSync(directory)) {
      const owner = name.startsWith(STAGED_PREFIX)
        ? Number.parseInt(name.slice(STAGED_PREFIX.length), 10)
        : 0;
      if (!(owner > 0) || owner === process.pid || processIsAlive(owner)) continue;
      const path = join(directory, name);
      if (Date.now() - lstatSync(path).ctimeMs > ABANDONED_AFTER_MS) rmSync(path);
    }
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
  }
}
