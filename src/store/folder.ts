import { UserError } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import type { MessageFile, StoredMessage } from "./message.ts";
import type { NumberSet } from "./number-set.ts";
import type { SequenceFile } from "./sequence-file.ts";
import type { Sequences } from "./sequences.ts";

/** Numbered messages with sequences: an MH directory, or a packed file or Maildir opened as one. */
export interface Folder {
  /** As the user writes it, without the `+`. */
  readonly name: string;
  readonly path: string;
  /** Whether messages cannot be added or removed. Sequences can always be changed. */
  readonly readOnly: boolean;
  /** The messages that existed at the first call, or at the last refresh. */
  numbers(): NumberSet;
  refresh(): void;
  message(number: number): StoredMessage;
  /** The sequences as they are now, without messages that do not exist (except in `cur`). */
  sequences(): Sequences;
  /** Applies `change` to the sequences as they are now, losing no other program's update. It may be called twice. */
  updateSequences(change: (sequences: Sequences) => void): void;
  /**
   * What needs each message to be a numbered file: adding, annotating, renumbering, watching, and being
   * opened again by name. A packed file and a Maildir lack it, and their numbers end when they are closed.
   */
  readonly files?: FolderFiles;
  /** Removals that wait in memory until they are saved. Only a packed file has them. */
  readonly pending?: PendingRemovals;
  /** Set if the messages are deleted mail, which leaves the folder only by being refiled. */
  readonly backups?: ReversibleRemovals;
}

export interface FolderFiles extends Folder {
  readonly sequenceFile: SequenceFile;
  /** The profile's Msg-Protect. */
  readonly messageMode: number;
  assertWritable(): void;
  messagePath(number: number): string;
  message(number: number): MessageFile;
  /** Brings the listing up to date for these numbers alone. */
  recheck(candidates: NumberSet): void;
  /** The messages in any of the named sequences. The folder is listed only if they are many. */
  membersOf(names: readonly string[]): NumberSet;
  /**
   * Adds a message at the first free number from `from`, by default past the last message.
   * `create` makes the file, or returns false if its path is taken.
   */
  claimNumber(create: (path: string) => boolean, from?: number): number;
  /** Removes what crashed runs left in the folder, as far as the listing showed it. */
  removeAbandonedFiles(): void;
}

export interface ReversibleRemovals {
  readonly removed: NumberSet;
  remove(numbers: Iterable<number>): void;
  /** Brings removed messages back, under the numbers that they had. */
  restore(numbers: Iterable<number>): void;
}

export interface PendingRemovals extends ReversibleRemovals {
  /** Writes the file without the removed messages. To go on after that, open it again. */
  write(pacer: Pacer): Promise<void>;
}

export function assertNotDeletedMail(folder: Folder): void {
  if (folder.backups) throw new UserError("this is deleted mail; refile it first");
}

/** For work that cannot do without `files`. */
export function filesOf(folder: Folder): FolderFiles {
  assertNotDeletedMail(folder);
  if (!folder.files) throw new UserError(`${folder.name} is not an MH folder`);
  return folder.files;
}
