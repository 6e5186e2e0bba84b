import { existsSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../base/errors.ts";
import type { ContextEntries, ContextFile } from "../profile/context-file.ts";
import { formatEntries, parseEntries, type StrayLine } from "../profile/entries.ts";
import type { LockMethod } from "../system/locks.ts";
import { isWritable, readSharedFile, updateSharedFile } from "../system/shared-file.ts";
import type { Journal } from "./journal.ts";
import { NumberSet } from "./number-set.ts";
import { Sequences } from "./sequences.ts";

export interface SequenceSettings {
  /** The profile's mh-sequences. Empty means that all sequences are private. */
  fileName: string;
  locking: LockMethod;
  context: ContextFile;
  warn(message: string): void;
}

/** The new list of each private sequence that has changed; undefined for one that is gone. */
type PrivateEdits = Map<string, string | undefined>;

type AfterWrite = (isSaved: boolean) => void;

/** The folders whose sequences this thread is changing. Asking for their locks again would wait for ever. */
const locked = new Set<string>();

const PRIVATE_KEY = /^atr-([^/]+)-(\/.*)$/;

/** What a context entry such as `atr-cur-/home/ana/Mail/inbox` is about, if it is a private sequence. */
export function privateSequenceOf(key: string): { name: string; folderPath: string } | undefined {
  const [, name, folderPath] = PRIVATE_KEY.exec(key) ?? [];
  return name && folderPath ? { name, folderPath } : undefined;
}

function differences(before: Map<string, string>, after: Map<string, string>): PrivateEdits {
  const names = [...before.keys(), ...after.keys()].filter((name) => before.get(name) !== after.get(name));
  return new Map(names.map((name) => [name, after.get(name)]));
}

/** Keeps one folder's sequences: public ones in its own file, private ones in the context. */
export class SequenceFile {
  readonly path: string | undefined;

  constructor(
    private readonly folderPath: string,
    private readonly settings: SequenceSettings,
    readonly journal: Journal,
  ) {
    this.path = settings.fileName ? join(folderPath, settings.fileName) : undefined;
  }

  read(): Sequences {
    const readNow = (): Sequences => this.parse(this.readPublic(), this.settings.context.entries()).sequences;
    const sequences = readNow();
    // Only afterwards, since the holder of the lock that we waited for may have been killed.
    return this.recover() ? readNow() : sequences;
  }

  /**
   * Applies `change` to the sequences as they are under the lock. `afterWrite` is then told whether they
   * were saved, also under the lock if the folder has one.
   */
  update(change: (sequences: Sequences) => void, afterWrite?: AfterWrite): void {
    this.recover();
    this.write(change, afterWrite);
  }

  /**
   * Like `update`, but makes no file only to leave it empty. Removing one afterwards could strand a program
   * that waits for its lock. `change` may be called twice.
   */
  updateWithoutCreating(change: (sequences: Sequences) => void): void {
    const wouldCreate = this.path !== undefined && !existsSync(this.path) && this.canWritePublic();
    if (!wouldCreate || !this.updatePrivateOnly(change)) this.update(change);
  }

  /** False, and nothing is saved, if `change` makes a public sequence. */
  private updatePrivateOnly(change: (sequences: Sequences) => void): boolean {
    const sequences = this.read();
    const before = new Map(listsOf(sequences, true));
    change(sequences);
    if (listsOf(sequences, false).length > 0) return false;
    const edits = differences(before, new Map(listsOf(sequences, true)));
    if (edits.size > 0) this.settings.context.update((entries) => this.savePrivate(edits, entries));
    return true;
  }

  /** Repairs the sequences after a killed renumbering, or waits for a running one's batch. True if there was either. */
  recover(): boolean {
    const { journal, folderPath } = this;
    if (locked.has(folderPath) || !journal.exists || !isWritable(folderPath)) return false;
    try {
      this.write(
        (sequences) => journal.exists && journal.replay(sequences),
        (isSaved) => isSaved && journal.end(),
      );
      return true;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.settings.warn(error.message);
      return false;
    }
  }

  private write(change: (sequences: Sequences) => void, afterWrite?: AfterWrite): void {
    const { locking, context } = this.settings;
    const apply = (text: string, entries: ContextEntries): { text: string; edits: PrivateEdits } => {
      const { sequences, strays } = this.parse(text, entries);
      const before = new Map(listsOf(sequences, true));
      change(sequences);
      const edits = differences(before, new Map(listsOf(sequences, true)));
      return { text: formatEntries(listsOf(sequences, false), strays), edits };
    };
    const changePublic = (before: string): string => {
      const { text, edits } = apply(before, context.entries());
      if (edits.size > 0) context.update((entries) => this.savePrivate(edits, entries));
      return text;
    };
    locked.add(this.folderPath);
    try {
      if (this.path && this.canWritePublic()) updateSharedFile(this.path, locking, changePublic, afterWrite);
      else this.writePrivate((text, entries) => apply(text, entries).edits, afterWrite);
    } finally {
      locked.delete(this.folderPath);
    }
  }

  /** With no lock in the folder to hold, the context's must cover the whole change. */
  private writePrivate(
    editsTo: (text: string, entries: ContextEntries) => PrivateEdits,
    afterWrite?: AfterWrite,
  ): void {
    const text = this.readPublic();
    let isSaved = false;
    try {
      this.settings.context.update((entries) => this.savePrivate(editsTo(text, entries), entries));
      isSaved = true;
    } finally {
      afterWrite?.(isSaved);
    }
  }

  private readPublic(): string {
    return this.path ? readSharedFile(this.path, this.settings.locking) : "";
  }

  private canWritePublic(): boolean {
    if (!this.path || !isWritable(this.folderPath)) return false;
    return isWritable(this.path) || !existsSync(this.path);
  }

  private savePrivate(edits: PrivateEdits, entries: ContextEntries): void {
    for (const [name, list] of edits) {
      const key = `atr-${name}-${this.folderPath}`;
      if (list === undefined) entries.delete(key);
      else entries.set(key, list);
    }
  }

  private parse(text: string, context: ContextEntries): { sequences: Sequences; strays: StrayLine[] } {
    const sequences = new Sequences(!this.canWritePublic());
    const { entries, strays } = parseEntries(text);
    for (const { line } of strays) this.settings.warn(`${this.path}:${line}: expected "sequence: messages"`);
    for (const { name, value, line } of entries) {
      const members = sequences.get(name).union(this.parseList(value, `${this.path}:${line}`));
      sequences.byName.set(name, { members, isPrivate: false });
    }
    for (const [key, value] of context) {
      const sequence = privateSequenceOf(key);
      if (sequence?.folderPath !== this.folderPath) continue;
      sequences.set(sequence.name, this.parseList(value, `${this.settings.context.path}: ${key}`), true);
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
