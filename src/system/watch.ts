import { existsSync, watch } from "node:fs";

export type StopWatching = () => void;

/** Editors write a file in several steps; this long after the last, it is whole. */
const SETTLE_MS = 50;

/**
 * Reports the name of each entry of a directory that changes; undefined if the system cannot say which.
 * This uses fs.watch, because chokidar would look at every one of 100,000 messages before it began.
 */
export function watchDirectory(path: string, onChange: (name: string | undefined) => void): StopWatching {
  try {
    const watcher = watch(path, (_event, name) => onChange(name ?? undefined));
    watcher.on("error", () => watcher.close());
    return () => watcher.close();
  } catch {
    // It has gone, or the system has no watches left. The caller's polling still sees the open folder.
    return () => {};
  }
}

/** Reports when one of these files is saved, in place or by replacing it, and once when the watch begins. */
export async function watchFiles(paths: readonly string[], onChange: () => void): Promise<StopWatching> {
  const chokidar = await import("chokidar");
  const watcher = chokidar.watch(paths.filter(existsSync), {
    ignoreInitial: true,
    awaitWriteFinish: { stabilityThreshold: SETTLE_MS, pollInterval: SETTLE_MS / 2 },
  });
  watcher
    .on("all", onChange)
    .on("ready", onChange)
    .on("error", () => {});
  return () => void watcher.close();
}
