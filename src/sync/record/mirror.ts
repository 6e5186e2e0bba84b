import type { CopyNote } from "./entry.ts";

/** `all` is Gmail's All Mail, of which only what was archived is mirrored. `trash` has no folder. */
export type Role = "inbox" | "sent" | "plain" | "all" | "trash";

/** A folder as it was when it last agreed with its mailbox. */
export interface FolderStamp {
  /** Changes with every message that is added, removed, renumbered or annotated. */
  directory: string;
  /** Changes whenever the files that hold its sequences are written. */
  sequenceFiles?: string;
  /** Changes only with the sequences that are synced. */
  marks?: string;
}

/** A mailbox, the folder that mirrors it, and what is remembered of the two. */
export interface Mirror {
  mailbox: string;
  /** Without its `+`. */
  folder: string;
  role: Role;
  /** Set once a first run has noted what the folder held, so that later arrivals are known to be new. */
  isBegun?: boolean;
  /** Set from when the user asks for the mailbox until it exists. */
  isToBeCreated?: boolean;
  /**
   * The mail that a first run has still to fetch, which is not new mail, by the UID that ends it.
   * Once `isCompared`, none of it is known to be here already.
   */
  backlog?: { validity: string; below: number; isCompared: boolean };
  /** What `-since` leaves on the server. */
  passedOver?: { validity: string; sinceMs: number; uids: UidRanges };
  /** Messages that the server has kept back, and that the user has been told of. */
  withheld?: { validity: string; uids: UidRanges };
  /** The unseen sequences, and the file that held the sequences, at the last agreement. */
  marksKeptIn?: string;
  /** While these stamps hold, a side has not changed since the last agreement, and is not listed. */
  folderStamp?: FolderStamp;
  mailboxStamp?: string;
}

export type UidRanges = readonly (readonly [first: number, last: number])[];

export function isBacklog({ backlog }: Mirror, { validity, uid }: CopyNote): boolean {
  return backlog?.validity === validity && uid < backlog.below;
}

export function wasWithheld({ withheld }: Mirror, { validity, uid }: CopyNote): boolean {
  return (
    withheld?.validity === validity && withheld.uids.some(([first, last]) => first <= uid && uid <= last)
  );
}
