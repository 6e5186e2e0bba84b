import { existsSync } from "node:fs";
import type { LockMethod } from "../system/locks.ts";
import { isWritable, readSharedFile, updateSharedFile } from "../system/shared-file.ts";
import { formatEntries, parseEntries } from "./entries.ts";

/** Entries by name, as the file spells them and in its order. */
export type ContextEntries = Map<string, string>;

function entriesIn(text: string): ContextEntries {
  const entries: ContextEntries = new Map();
  for (const { name, value } of parseEntries(text).entries) {
    if (!entries.has(name)) entries.set(name, value);
  }
  return entries;
}

function spelling(entries: ContextEntries, name: string): string {
  return [...entries.keys()].find((key) => key.toLowerCase() === name.toLowerCase()) ?? name;
}

/** MH's context file. Nothing is cached, since other programs change it. */
export class ContextFile {
  constructor(
    readonly path: string,
    private readonly locking: LockMethod,
  ) {}

  entries(): ContextEntries {
    return entriesIn(readSharedFile(this.path, this.locking));
  }

  get(name: string): string | undefined {
    const entries = this.entries();
    return entries.get(spelling(entries, name));
  }

  /** Undefined removes the entry. */
  set(name: string, value: string | undefined): void {
    if (this.get(name) === value) return;
    this.update((entries) => {
      if (value === undefined) entries.delete(spelling(entries, name));
      else entries.set(spelling(entries, name), value);
    });
  }

  /** Moves here what another context file holds. Earlier releases kept an mmh user's in the mail directory. */
  adopt(path: string): void {
    if (path === this.path || !existsSync(path)) return;
    const earlier = new ContextFile(path, this.locking);
    const found = earlier.entries();
    if (found.size === 0 || !isWritable(path)) return;
    this.update((entries) => {
      for (const [name, value] of found) {
        if (!entries.has(spelling(entries, name))) entries.set(name, value);
      }
    });
    earlier.update((entries) => entries.clear());
  }

  /** Changes the entries under the file's lock. */
  update(change: (entries: ContextEntries) => void): void {
    updateSharedFile(this.path, this.locking, (text) => {
      const entries = entriesIn(text);
      change(entries);
      return formatEntries(entries, parseEntries(text).strays);
    });
  }
}
