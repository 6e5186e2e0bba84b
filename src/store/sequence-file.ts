import { existsSync } from "node:fs";
import { join } from "node:path";
import type { ContextEntries, ContextFile } from "./context-file.ts";
import { formatEntries, parseEntries, type StrayLine } from "./entries.ts";
import type { LockMethod } from "./locks.ts";
import { NumberSet } from "./number-set.ts";
import { Sequences } from "./sequences.ts";
import { isWritable, readSharedFile, updateSharedFile } from "./shared-file.ts";

export interface SequenceSettings {
  /** The profile's mh-sequences. Empty means that all sequences are private. */
  fileName: string;
  locking: LockMethod;
  context: ContextFile;
  warn(message: string): void;
}

const PRIVATE_PREFIX = "atr-";

/** Keeps one folder's sequences: public ones in its own file, private ones in the context. */
export class SequenceFile {
  readonly path: string | undefined;

  constructor(
    private readonly folderPath: string,
    private readonly settings: SequenceSettings,
  ) {
    this.path = settings.fileName ? join(folderPath, settings.fileName) : undefined;
  }

  read(): Sequences {
    const { locking, context } = this.settings;
    const text = this.path ? readSharedFile(this.path, locking) : "";
    return this.parse(text, context.entries()).sequences;
  }

  /** Applies `change` to the sequences as they are under the lock. */
  update(change: (sequences: Sequences) => void): void {
    const { locking, context } = this.settings;
    const rewrite = (text: string): string => {
      const { sequences, strays } = this.parse(text, context.entries());
      const privateBefore = new Map(listsOf(sequences, true));
      change(sequences);
      this.savePrivate(privateBefore, new Map(listsOf(sequences, true)));
      return formatEntries(listsOf(sequences, false), strays);
    };
    if (this.path && this.canWritePublic()) updateSharedFile(this.path, locking, rewrite);
    else rewrite(this.path ? readSharedFile(this.path, locking) : "");
  }

  private canWritePublic(): boolean {
    if (!this.path || !isWritable(this.folderPath)) return false;
    return isWritable(this.path) || !existsSync(this.path);
  }

  private savePrivate(before: Map<string, string>, after: Map<string, string>): void {
    const names = new Set([...before.keys(), ...after.keys()]);
    const changed = [...names].filter((name) => before.get(name) !== after.get(name));
    if (changed.length === 0) return;
    this.settings.context.update((entries) => {
      for (const name of changed) {
        const key = `${PRIVATE_PREFIX}${name}-${this.folderPath}`;
        const list = after.get(name);
        if (list === undefined) entries.delete(key);
        else entries.set(key, list);
      }
    });
  }

  private parse(text: string, context: ContextEntries): { sequences: Sequences; strays: StrayLine[] } {
    const sequences = new Sequences(!this.canWritePublic());
    const { entries, strays } = parseEntries(text);
    for (const { line } of strays) this.settings.warn(`${this.path}:${line}: expected "sequence: messages"`);
    for (const { name, value, line } of entries) {
      const members = sequences.get(name).union(this.parseList(value, `${this.path}:${line}`));
      sequences.byName.set(name, { members, isPrivate: false });
    }
    const suffix = `-${this.folderPath}`;
    for (const [key, value] of context) {
      if (!key.startsWith(PRIVATE_PREFIX) || !key.endsWith(suffix)) continue;
      const name = key.slice(PRIVATE_PREFIX.length, -suffix.length);
      sequences.set(name, this.parseList(value, `${this.settings.context.path}: ${key}`), true);
    }
    return { sequences, strays };
  }

  private parseList(list: string, place: string): NumberSet {
    const ranges: [number, number][] = [];
    for (const word of list.match(/\S+/g) ?? []) {
      const [, low, high] = /^(\d{1,15})(?:-(\d{1,15}))?$/.exec(word) ?? [];
      if (low) ranges.push([Math.max(1, Number(low)), Number(high ?? low)]);
      else this.settings.warn(`${place}: "${word}" is not a message number or range`);
    }
    return NumberSet.ofRanges(ranges);
  }
}

function listsOf(sequences: Sequences, isPrivate: boolean): [name: string, list: string][] {
  return [...sequences.byName]
    .filter(([, sequence]) => sequence.isPrivate === isPrivate && sequence.members.size > 0)
    .map(([name, sequence]) => [name, sequence.members.toString()]);
}
