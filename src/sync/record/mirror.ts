import type { RemoteInfo } from "./entry.ts";

/** `all` is Gmail's All Mail, of which only what was archived is mirrored. `trash` has no folder. */
export type MirrorRole = "inbox" | "sent" | "plain" | "all" | "trash";

/** A folder as it was when it last agreed with its mailbox. */
export interface FolderStamp {
  /** Changes with every message that is added, removed, renumbered or annotated. */
  directory: string;
  /** Changes whenever the files that hold its sequences are written. */
  sequenceFiles?: string;
  /** Changes only with the sequences that are synced. */
  flagSequences?: string;
}

/** A mailbox, the folder that mirrors it, and what is remembered of the two. */
export interface Mirror {
  mailbox: string;
  /** Without its `+`. */
  folder: string;
  role: MirrorRole;
  /** Set once a first run has noted what the folder held, so that later arrivals are known to be new. */
  isInitialized?: boolean;
  /** Set from when the user asks for the mailbox until it exists. */
  isToBeCreated?: boolean;
  /**
   * The mail that a first run has still to fetch, which is not new mail, by the UID that ends it.
   * Once `isCompared`, none of it is known to be here already.
   */
  backlog?: { uidValidity: string; below: number; isCompared: boolean };
  /** What `-since` leaves on the server. */
  skipped?: { uidValidity: string; sinceMs: number; uids: UidRanges };
  /** Messages that the server has kept back, and that the user has been told of. */
  unfetched?: { uidValidity: string; uids: UidRanges };
  /** The unseen sequences, and the file that held the sequences, at the last agreement. */
  sequenceSettings?: string;
  /** While these stamps hold, a side has not changed since the last agreement, and is not listed. */
  folderStamp?: FolderStamp;
  mailboxStamp?: string;
}

export type UidRanges = readonly (readonly [first: number, last: number])[];

export function isBacklog({ backlog }: Mirror, { uidValidity, uid }: RemoteInfo): boolean {
  return backlog?.uidValidity === uidValidity && uid < backlog.below;
}

export function isUnfetched({ unfetched }: Mirror, { uidValidity, uid }: RemoteInfo): boolean {
  return (
    unfetched?.uidValidity === uidValidity &&
    unfetched.uids.some(([first, last]) => first <= uid && uid <= last)
  );
}
