// SQLite notices damage to its own structure, but not to the words inside it. So between updates a link
// beside the file says how the last one left it, and a write by anything else shows.

import { readlinkSync, rmSync, symlinkSync } from "node:fs";
import { statusOf } from "../../system/file-stamp.ts";

function sealPath(path: string): string {
  return `${path}.seal`;
}

function imprintOf(path: string): string {
  const status = statusOf(path);
  return `${status?.size}:${status?.mtimeMs}`;
}

function readSeal(path: string): string | undefined {
  try {
    return readlinkSync(sealPath(path));
  } catch {
    return undefined;
  }
}

export function unseal(path: string): void {
  rmSync(sealPath(path), { force: true, recursive: true });
}

/** A symbolic link, because that appears whole or not at all. */
export function seal(path: string): void {
  try {
    symlinkSync(imprintOf(path), sealPath(path));
  } catch {
    // It is sealed already, or this file system has no links and must do without the check.
  }
}

/** The seal is read twice, in case an update has begun in between. */
export function isSealBroken(path: string): boolean {
  const before = readSeal(path);
  return before !== undefined && before !== imprintOf(path) && before === readSeal(path);
}
