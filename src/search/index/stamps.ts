// Telling from a file's status alone that it has not changed.
import type { Stats } from "node:fs";
import { identityOf } from "../../store/message.ts";
import { statusOf } from "./folders.ts";
import type { Hit } from "./source.ts";

/** In place of a stamp or a state: equal to no real one, so that the next update looks again. */
export const UNSURE = "";

/** File times come from a clock that ticks up to 10 ms apart; on some file systems, 2 s. */
const FINE_TICK_MS = 25;
const COARSE_TICK_MS = 2100;

/**
 * Whether a file may have changed since `sinceMs`, or still could without a change of its times, by doing so
 * within the same tick. A time in the future comes from a wrong clock, and tells nothing.
 */
export function isFresh({ ctimeMs }: Stats, sinceMs: number): boolean {
  const tick = ctimeMs % 1000 === 0 ? COARSE_TICK_MS : FINE_TICK_MS;
  return ctimeMs > sinceMs - tick && ctimeMs < Date.now() + tick;
}

/** Changes when a name in the directory does. It vouches for what was read of the directory since `sinceMs`. */
export function directoryStamp(path: string, sinceMs: number): string {
  const status = statusOf(path);
  return status && !isFresh(status, sinceMs) ? `${status.ino}:${status.mtimeMs}:${status.ctimeMs}` : UNSURE;
}

/** Changes when a file is written, even by a program that puts its time back; but also when it is moved. */
export function stateOf({ size, mtimeMs, ctimeMs }: Stats): string {
  return `${size}:${mtimeMs}:${ctimeMs}`;
}

/** The part of a state that a move leaves as it is. */
export function withoutChangeTime(state: string): string {
  return state.slice(0, state.lastIndexOf(":"));
}

export function sizeInState(state: string): number {
  return Number.parseInt(state, 10);
}

/** Only a plain file is a message: a FIFO with a number for a name would never end. */
export function messageStatus(root: string, folder: string, number: number): Stats | undefined {
  const status = statusOf(`${root}/${folder}/${number}`);
  return status?.isFile() ? status : undefined;
}

/** Whether the number still means the file that was indexed, whatever has been written to it since. */
export function isStillThere(root: string, { folder, number, key }: Hit): boolean {
  const status = messageStatus(root, folder, number);
  return status !== undefined && identityOf(status) === key;
}

export function isUnchanged(root: string, { folder, number, key, state }: Hit): boolean {
  const status = messageStatus(root, folder, number);
  return status !== undefined && stateOf(status) === state && identityOf(status) === key;
}
