import type { RemoteInfo } from "./entry.ts";

/** `all` is Gmail's All Mail, of which only what was archived is mirrored. `trash` has no folder. */
export type MirrorRole = "inbox" | "sent" | "plain" | "all" | "trash";

/** A folder's state at its last sync. */
export interface FolderStamp {
  /** Changes with every message that is added, removed, renumbered or annotated. */
  directory: string;
  /** Changes whenever the files that hold its sequences are written. */
  sequenceFiles?: string;
  /** Changes only with the sequences that are synced. */
  flagSequences?: string;
}

/**
 * A mailbox, its folder, and their state. Properties are stored as JSON: see stored-keys.ts before renaming
 * one.
 */
export interface Mirror {
  mailbox: string;
  /** Without its `+`. */
  folder: string;
  role: MirrorRole;
  /** What a `plain` mailbox is for. It does not affect how it is synced. */
  specialUse?: "archive" | "junk";
  /**
   * Set for an archive or junk folder that has no mailbox. Its files stay local, and the mailbox is created
   * when a synced message is first filed there.
   */
  isOnDemand?: boolean;
  /** Set once a first run has recorded the folder's messages, so that later files are known to be new. */
  isInitialized?: boolean;
  /** Set from when the user asks for the mailbox until it exists. */
  isToBeCreated?: boolean;
  /**
   * The UIDs under `below` existed at the first run, and are not new mail. `isCompared` is set once they have
   * been compared with the local mail.
   */
  backlog?: { uidValidity: string; below: number; isCompared: boolean };
  /** What `-since` leaves on the server. */
  skipped?: { uidValidity: string; sinceMs: number; uids: UidRanges };
  /** Messages that the server failed to send, and that have been reported to the user. */
  unfetched?: { uidValidity: string; uids: UidRanges };
  /** The names of the sequences file and of the unseen sequences at the last sync. */
  sequenceSettings?: string;
  /** While its stamp matches, a side is unchanged since the last sync, and is not scanned. */
  folderStamp?: FolderStamp;
  mailboxStamp?: string;
}

type UidRanges = readonly (readonly [first: number, last: number])[];

export function isBacklog({ backlog }: Mirror, { uidValidity, uid }: RemoteInfo): boolean {
  return backlog?.uidValidity === uidValidity && uid < backlog.below;
}

export function isUnfetched({ unfetched }: Mirror, { uidValidity, uid }: RemoteInfo): boolean {
  return (
    unfetched?.uidValidity === uidValidity &&
    unfetched.uids.some(([first, last]) => first <= uid && uid <= last)
  );
}
