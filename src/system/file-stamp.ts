// Telling from a file's status alone whether it has changed.
import { type Stats, statSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { errorCode } from "../base/errors.ts";

/** File times come from a clock that ticks up to 10 ms apart. Two changes within a tick get the same time. */
export const CLOCK_TICK_MS = 20;
/** Some file systems keep whole seconds, and FAT only even ones. */
const COARSE_CLOCK_TICK_MS = 2100;

/** Undefined for a file that is missing or out of reach. */
export function statusOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    return undefined;
  }
}

/** Sync's records hold this text, so its form must stay. */
function stampOf(status: Stats | undefined): string {
  return status ? `${status.ino}:${status.size}:${status.ctimeMs}` : "";
}

/** Differs once any of these files is written, made or removed, or a name in a directory changes. */
export function fileStamp(...paths: (string | undefined)[]): string {
  return paths.map((path) => stampOf(path === undefined ? undefined : statusOf(path))).join(" ");
}

function clockTickMs({ ctimeMs }: Stats): number {
  return ctimeMs % 1000 === 0 ? COARSE_CLOCK_TICK_MS : CLOCK_TICK_MS;
}

/**
 * Whether a file may have changed since `sinceMs`, counting a change within the same clock tick.
 * A time in the future comes from a wrong clock, and is ignored.
 */
export function mayHaveChangedSince(status: Stats, sinceMs: number): boolean {
  const tick = clockTickMs(status);
  return status.ctimeMs > sinceMs - tick && status.ctimeMs < Date.now() + tick;
}

/** The stamp of what was read from a file since `sinceMs`; undefined if it is too recent to be trusted. */
export function stableStamp(path: string, sinceMs: number): string | undefined {
  const status = statusOf(path);
  return status && !mayHaveChangedSince(status, sinceMs) ? stampOf(status) : undefined;
}

/** Waits until a further change to any of the files would alter its stamp. False if that would take seconds. */
export async function waitForClockTick(...paths: (string | undefined)[]): Promise<boolean> {
  const statuses = paths.flatMap((path) => (path === undefined ? [] : (statusOf(path) ?? [])));
  const recent = statuses.filter((status) => mayHaveChangedSince(status, Date.now()));
  if (recent.some((status) => clockTickMs(status) > CLOCK_TICK_MS)) return false;
  if (recent.length > 0) await sleep(CLOCK_TICK_MS);
  return true;
}
