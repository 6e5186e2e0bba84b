// The state that the index stores for each file. Unlike a stamp, it can tell a move from a rewrite.

import type { Stats } from "node:fs";
import { fileIdOf } from "../../store/message.ts";
import { statusOf } from "../../system/file-stamp.ts";
import type { Hit } from "./source.ts";

/** In place of a stamp or a state: equal to no real one, so that the next update looks again. */
export const UNKNOWN_STAMP = "";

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
export function hasSameFile(root: string, { folder, number, key }: Hit): boolean {
  const status = messageStatus(root, folder, number);
  return status !== undefined && fileIdOf(status) === key;
}

export function isUnchanged(root: string, { folder, number, key, state }: Hit): boolean {
  const status = messageStatus(root, folder, number);
  return status !== undefined && stateOf(status) === state && fileIdOf(status) === key;
}
