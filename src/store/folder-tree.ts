import { promises, type Stats } from "node:fs";
import { join } from "node:path";
import type { Pacer } from "../base/pacer.ts";
import { statusOf } from "../system/file-stamp.ts";

/** Its entry in its parent, and its own `.`. Each subdirectory's `..` would be one more. */
const LINKS_OF_LEAF_DIRECTORY = 2;
/** Some ten thousand names. Reading more than that holds up the reader's keys. */
const LARGE_DIRECTORY_BYTES = 256 * 1024;

export interface FolderWalkOptions {
  /** How many levels to go down; all by default. */
  depth?: number;
  /** Also reads a large folder that has no subdirectory, in case a symbolic link in it is a folder. */
  thorough?: boolean;
  /** Includes names that start with a dot. */
  hidden?: boolean;
}

function directoryStatus(path: string): Stats | undefined {
  const status = statusOf(path);
  return status?.isDirectory() ? status : undefined;
}

export function isDirectory(path: string): boolean {
  return directoryStatus(path) !== undefined;
}

async function possibleSubfolders(path: string): Promise<string[]> {
  const entries = await promises.readdir(path, { withFileTypes: true }).catch(() => []);
  return entries
    .filter((entry) => entry.isDirectory() || entry.isSymbolicLink())
    .map((entry) => entry.name)
    .sort();
}

/**
 * The folders under `root`, relative to it, each followed by its subfolders.
 * A link back to a parent is left out, and a folder that cannot be read has no subfolders.
 */
export async function listFolders(
  root: string,
  pacer: Pacer,
  { depth, thorough, hidden }: FolderWalkOptions = {},
): Promise<string[]> {
  const found: string[] = [];
  const visit = async (name: string, parents: Stats[]): Promise<void> => {
    const path = join(root, name);
    const status = directoryStatus(path);
    if (!status || parents.some(({ dev, ino }) => dev === status.dev && ino === status.ino)) return;
    if (name !== "") found.push(name);
    if (pacer.due) await pacer.pause({ label: "Finding folders", done: found.length });
    const isLargeLeaf = status.nlink === LINKS_OF_LEAF_DIRECTORY && status.size > LARGE_DIRECTORY_BYTES;
    if (parents.length === depth || (isLargeLeaf && !thorough)) return;
    for (const child of await possibleSubfolders(path)) {
      if (hidden || !child.startsWith(".")) await visit(join(name, child), [...parents, status]);
    }
  };
  await visit("", []);
  return found;
}
