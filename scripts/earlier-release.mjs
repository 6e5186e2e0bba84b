// Builds an earlier release out of git's history, so that tests and benchmarks can run it beside this one.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");

/** The release whose stored data is format version 1. */
export const FIRST_RELEASE = "6ecd28f";

/** The release whose stored data is format version 2. */
export const SECOND_RELEASE = "35ff85d";

/** False in a shallow clone, or a copy with no history. */
export function historyHas(commit) {
  return spawnSync("git", ["cat-file", "-e", `${commit}^{commit}`], { cwd: root }).status === 0;
}

/** Builds in `directory`, with the libraries that are installed here. Returns the path of its `tmh`. */
export function buildRelease(commit, directory) {
  mkdirSync(directory, { recursive: true });
  const archive = execFileSync("git", ["archive", commit], { cwd: root, maxBuffer: 1 << 30 });
  execFileSync("tar", ["-xf", "-"], { cwd: directory, input: archive });
  symlinkSync(join(root, "node_modules"), join(directory, "node_modules"));
  execFileSync(process.execPath, [join(directory, "scripts", "build.mjs")]);
  return join(directory, "bin", "tmh");
}
