// What a directory holds.
import { existsSync, lstatSync, readdirSync } from "node:fs";
import { attempt } from "../base/errors.ts";

/** None for a directory that does not exist. */
export function namesInDirectory(directory: string): string[] {
  return existsSync(directory) ? attempt(`read ${directory}`, () => readdirSync(directory)) : [];
}

/** Unlike `existsSync`, it counts a symbolic link that leads nowhere. */
export function pathIsTaken(path: string): boolean {
  return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
}
