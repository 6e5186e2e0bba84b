import { spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { type Home, type RunOptions, TMH } from "./home.ts";

/** The environment in which tmh meets one of the faults of faults.cjs. */
export function withFaults(faults: Record<string, string>) {
  return { env: { ...faults, NODE_OPTIONS: `--require "${join(import.meta.dirname, "faults.cjs")}"` } };
}

/** Runs tmh so that file permissions bind it, as they do not bind root. */
export function tmhUnprivileged(home: Home, words: string[], options?: RunOptions) {
  if (process.getuid?.() !== 0) return home.tmh(words, options);
  const capabilities = "-dac_override,-dac_read_search,-fowner";
  return home.run(
    "setpriv",
    [`--bounding-set=${capabilities}`, `--inh-caps=${capabilities}`, TMH, ...words],
    options,
  );
}

/** Makes a folder a small file system of its own until the test ends. False where mounting is not allowed. */
export function mountSmallDisk(home: Home, folder: string, kilobytes: number) {
  const path = home.path(`Mail/${folder}`);
  mkdirSync(path, { recursive: true });
  if (spawnSync("mount", ["-t", "tmpfs", "-o", `size=${kilobytes}k`, "none", path]).status !== 0)
    return false;
  onTestFinished(() => void spawnSync("umount", [path]));
  return true;
}
