import { attempt, UserError } from "../base/errors.ts";
import { removeAbandonedFiles } from "../system/hidden-files.ts";
import { isWritable } from "../system/shared-file.ts";
import type { FolderFiles } from "./folder.ts";
import { Journal } from "./journal.ts";
import { isMessageAt, listMessages } from "./listing.ts";
import { MessageFile } from "./message.ts";
import { NumberSet } from "./number-set.ts";
import { SequenceFile, type SequenceSettings } from "./sequence-file.ts";
import type { Sequences } from "./sequences.ts";

export interface FolderSettings extends SequenceSettings {
  /** The profile's Msg-Protect. */
  messageMode: number;
}

/** What a removed message's name starts with, as in Debian's nmh. */
export const BACKUP_PREFIX = ",";

/** Up to this many messages, looking for each is cheaper than listing a large directory. */
const MAX_SINGLE_LOOKUPS = 500;

/** A directory of numbered files, which other programs may change at any moment. */
export class MhFolder implements FolderFiles {
  readonly sequenceFile: SequenceFile;
  private listing: NumberSet | undefined;
  /** Added by us since the listing, and merged on demand so that bulk adding stays linear. */
  private added: number[] = [];
  private highestAdded = 0;
  /** The hidden files of ours that the last listing came across. */
  private hiddenNames: string[] = [];

  constructor(
    readonly name: string,
    readonly path: string,
    private readonly settings: FolderSettings,
  ) {
    this.sequenceFile = new SequenceFile(path, settings, new Journal(path, () => this.list()));
  }

  get files(): MhFolder {
    return this;
  }

  get readOnly(): boolean {
    return !isWritable(this.path);
  }

  get messageMode(): number {
    return this.settings.messageMode;
  }

  assertWritable(): void {
    if (this.readOnly) throw new UserError(`folder ${this.path} is read-only`);
  }

  numbers(): NumberSet {
    this.listing ??= this.list();
    if (this.added.length > 0) this.listing = this.listing.union(NumberSet.of(this.added.splice(0)));
    return this.listing;
  }

  refresh(): void {
    this.listing = undefined;
    this.added = [];
    this.highestAdded = 0;
  }

  recheck(candidates: NumberSet): void {
    this.highestAdded = 0;
    if (candidates.size > MAX_SINGLE_LOOKUPS || !this.listing) this.refresh();
    else this.listing = this.numbers().minus(candidates).union(this.existing(candidates));
  }

  /** Those of `candidates` that exist now. */
  existing(candidates: NumberSet): NumberSet {
    if (candidates.size > MAX_SINGLE_LOOKUPS) return candidates.intersect(this.list());
    return NumberSet.of(candidates.toArray().filter((number) => isMessageAt(this.messagePath(number))));
  }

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
    this.sequenceFile.updateWithoutCreating((sequences) => {
      change(sequences);
      this.dropMissing(sequences);
    });
  }

  claimNumber(create: (path: string) => boolean, from?: number): number {
    this.listing ??= this.list();
    this.removeAbandonedFiles();
    let number = from ?? Math.max(this.listing.last ?? 0, this.highestAdded) + 1;
    while (!create(this.messagePath(number))) number++;
    this.added.push(number);
    this.highestAdded = Math.max(this.highestAdded, number);
    return number;
  }

  removeAbandonedFiles(): void {
    removeAbandonedFiles(this.path, this.hiddenNames.splice(0));
  }

  private list(): NumberSet {
    this.sequenceFile.recover();
    const { numbers, hiddenNames } = attempt(`read folder ${this.path}`, () => listMessages(this.path));
    this.hiddenNames = hiddenNames;
    return numbers;
  }

  private dropMissing(sequences: Sequences): void {
    const named = sequences.unionOf([...sequences.byName.keys()].filter((name) => name !== "cur"));
    // The listing may be older than the sequences, so absence from it proves nothing.
    const unlisted = this.listing ? named.minus(this.numbers()) : named;
    sequences.forget(unlisted.minus(this.existing(unlisted)));
  }
}
