// Naming files without ever replacing one, which a plain rename would do.
import { closeSync, linkSync, openSync, renameSync, rmSync, unlinkSync } from "node:fs";
import { errorCode } from "../base/errors.ts";

/** Another file system, one without hard links (FAT, many FUSE mounts), or another user's file. */
const CANNOT_LINK = new Set(["EXDEV", "EPERM", "ENOTSUP", "ENOSYS", "EMLINK"]);

export function cannotLink(error: unknown): boolean {
  return CANNOT_LINK.has(errorCode(error) ?? "");
}

function unlessTaken(create: () => void): boolean {
  try {
    create();
    return true;
  } catch (error) {
    if (errorCode(error) === "EEXIST") return false;
    throw error;
  }
}

/** False if `target` exists. */
export function linkUnlessTaken(source: string, target: string): boolean {
  return unlessTaken(() => linkSync(source, target));
}

/** Renames within a file system; false if `target` exists. At every instant the file has one of the names. */
export function moveUnlessTaken(source: string, target: string): boolean {
  let finish = (): void => unlinkSync(source);
  try {
    if (!linkUnlessTaken(source, target)) return false;
  } catch (error) {
    if (!cannotLink(error)) throw error;
    // An empty file reserves the name instead.
    if (!unlessTaken(() => closeSync(openSync(target, "wx")))) return false;
    finish = () => renameSync(source, target);
  }
  try {
    finish();
  } catch (error) {
    rmSync(target, { force: true });
    throw error;
  }
  return true;
}
