import { existsSync, realpathSync, renameSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { attempt } from "../base/errors.ts";
import { StagedFile } from "./staged-file.ts";

/**
 * Puts `content` at `path` in one step, so that a full disk or a kill leaves what was there.
 * An existing file keeps its mode, and a symbolic link stays one.
 */
export function replaceFile(path: string, content: Uint8Array, modeIfNew: number = 0o600): void {
  const exists = existsSync(path);
  const target = exists ? realpathSync(path) : path;
  const staged = new StagedFile(dirname(target), exists ? statSync(target).mode & 0o777 : modeIfNew);
  try {
    staged.write(content);
    staged.finish();
    attempt(`write ${target}`, () => renameSync(staged.path, target));
  } finally {
    staged.discard();
  }
}
