// SQLite notices damage to its own structure, but not to the words inside it. So each update stores the
// file's size and time in a symbolic link beside it, which reveals a write by any other program.

import { readlinkSync, rmSync, symlinkSync } from "node:fs";
import { statusOf } from "../../system/file-stamp.ts";

function stampPath(path: string): string {
  return `${path}.seal`;
}

function sizeAndTimeOf(path: string): string {
  const status = statusOf(path);
  return `${status?.size}:${status?.mtimeMs}`;
}

function readStamp(path: string): string | undefined {
  try {
    return readlinkSync(stampPath(path));
  } catch {
    return undefined;
  }
}

export function removeIntegrityStamp(path: string): void {
  rmSync(stampPath(path), { force: true, recursive: true });
}

/** A symbolic link, because that appears whole or not at all. */
export function writeIntegrityStamp(path: string): void {
  try {
    symlinkSync(sizeAndTimeOf(path), stampPath(path));
  } catch {
    // It exists already, or this file system has no links and must do without the check.
  }
}

/** The stamp is read twice, in case an update has begun in between. */
export function wasWrittenByOthers(path: string): boolean {
  const before = readStamp(path);
  return before !== undefined && before !== sizeAndTimeOf(path) && before === readStamp(path);
}
