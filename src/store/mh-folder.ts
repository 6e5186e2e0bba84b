import { linkSync, readdirSync, statSync } from "node:fs";
import { attempt, errorCode } from "../base/errors.ts";
import type { Folder } from "./folder.ts";
import { MessageFile } from "./message.ts";
import { NumberSet } from "./number-set.ts";
import { SequenceFile, type SequenceSettings } from "./sequence-file.ts";
import type { Sequences } from "./sequences.ts";
import { isWritable } from "./shared-file.ts";
import { StagedFile, syncDirectory } from "./staged-file.ts";

export interface FolderSettings extends SequenceSettings {
  /** The profile's Msg-Protect. */
  messageMode: number;
}

/** Up to this many messages, looking for each is cheaper than listing a large directory. */
const MAX_SINGLE_LOOKUPS = 500;
const MESSAGE_NAME = /^[1-9]\d{0,14}$/;

export function messageNumberOf(fileName: string): number | undefined {
  return MESSAGE_NAME.test(fileName) ? Number(fileName) : undefined;
}

/** A directory of numbered files, which other programs may change at any moment. */
export class MhFolder implements Folder {
  readonly sequenceFile: SequenceFile;
  private listing: NumberSet | undefined;
  /** Added by us since the listing, and merged on demand so that bulk adding stays linear. */
  private added: number[] = [];

  constructor(
    readonly name: string,
    readonly path: string,
    private readonly settings: FolderSettings,
  ) {
    this.sequenceFile = new SequenceFile(path, settings);
  }

  get readOnly(): boolean {
    return !isWritable(this.path);
  }

  numbers(): NumberSet {
    this.listing ??= this.list();
    if (this.added.length > 0) this.listing = this.listing.union(NumberSet.of(this.added.splice(0)));
    return this.listing;
  }

  refresh(): void {
    this.listing = undefined;
    this.added = [];
  }

  /** Brings the listing up to date for these numbers alone. */
  recheck(candidates: NumberSet): void {
    if (candidates.size > MAX_SINGLE_LOOKUPS) this.refresh();
    else this.listing = this.numbers().minus(candidates).union(this.existing(candidates));
  }

  /** Those of `candidates` that exist now. */
  existing(candidates: NumberSet): NumberSet {
    if (candidates.size > MAX_SINGLE_LOOKUPS) return candidates.intersect(this.list());
    return NumberSet.of(candidates.toArray().filter((number) => this.holds(number)));
  }

  /** The messages in any of the named sequences. The folder is listed only if they are many. */
  membersOf(names: readonly string[]): NumberSet {
    return this.existing(this.sequenceFile.read().unionOf(names));
  }

  messagePath(number: number): string {
    return `${this.path}/${number}`;
  }

  message(number: number): MessageFile {
    return new MessageFile(this.messagePath(number));
  }

  sequences(): Sequences {
    const sequences = this.sequenceFile.read();
    this.dropMissing(sequences);
    return sequences;
  }

  updateSequences(change: (sequences: Sequences) => void): void {
    this.sequenceFile.update((sequences) => {
      change(sequences);
      this.dropMissing(sequences);
    });
  }

  /** Starts a new message, which nobody sees until `commit` gives it a number. */
  stage(): StagedFile {
    return new StagedFile(this.path, this.settings.messageMode);
  }

  /** Makes a staged message durable under the next free number. */
  commit(staged: StagedFile): number {
    try {
      staged.finish();
      const number = this.linkAtEnd(staged.path);
      syncDirectory(this.path);
      return number;
    } finally {
      staged.discard();
    }
  }

  add(content: Uint8Array): number {
    const staged = this.stage();
    staged.write(content);
    return this.commit(staged);
  }

  /** Links the file at `source` to the next free number. Throws EXDEV from another file system. */
  linkAtEnd(source: string): number {
    this.listing ??= this.list();
    let number = Math.max(this.listing.last ?? 0, this.added.at(-1) ?? 0) + 1;
    while (!linkUnlessTaken(source, this.messagePath(number))) number++;
    this.added.push(number);
    return number;
  }

  private holds(number: number): boolean {
    return statSync(this.messagePath(number), { throwIfNoEntry: false })?.isDirectory() === false;
  }

  private list(): NumberSet {
    const names = attempt(`read folder ${this.path}`, () => readdirSync(this.path));
    return NumberSet.of(names.filter((name) => MESSAGE_NAME.test(name)).map(Number));
  }

  private dropMissing(sequences: Sequences): void {
    const lists = [...sequences.byName].filter(([name]) => name !== "cur").map(([, sequence]) => sequence);
    const named = lists.reduce((all, { members }) => all.union(members), NumberSet.empty);
    // The listing may be older than the sequences, so absence from it proves nothing.
    const unlisted = this.listing ? named.minus(this.numbers()) : named;
    const missing = unlisted.minus(this.existing(unlisted));
    for (const sequence of lists) sequence.members = sequence.members.minus(missing);
  }
}

/** A link, unlike a rename, never replaces a file. */
export function linkUnlessTaken(source: string, target: string): boolean {
  try {
    linkSync(source, target);
    return true;
  } catch (error) {
    if (errorCode(error) === "EEXIST") return false;
    throw error;
  }
}
