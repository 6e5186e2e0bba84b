import type { Flags } from "../../net/imap/flags.ts";
import { NO_UID, type RemoteInfo } from "./entry.ts";

/** `all` is Gmail's All Mail, of which only what was archived is mirrored. `trash` has no folder. */
export type MirrorRole = "inbox" | "sent" | "plain" | "all" | "trash";

/** A folder's state at its last sync. */
export interface FolderStamp {
  /** Changes with every message that is added, removed, renumbered or annotated. */
  directory: string;
  /** The numbers and versions of files that may still be being written, which does not change the directory. */
  recentFiles?: [number: number, version: string][];
  /** When each file was last seen to be as recorded, and how many there were. */
  checked?: { atMs: number; files: number };
  /** Changes whenever the files that hold its sequences are written. */
  sequenceFiles?: string;
  /** Changes only with the sequences that are synced. */
  flagSequences?: string;
}

/** A mailbox, its folder, and their state. Properties are stored as JSON: see stored-keys.ts before renaming one. */
export interface Mirror {
  mailbox: string;
  /** Without its `+`. */
  folder: string;
  role: MirrorRole;
  /** What a `plain` mailbox is for. It does not affect how it is synced. */
  specialUse?: "archive" | "junk";
  /**
   * Set for an archive or junk folder whose mailbox is missing, hidden or left out. Its files are local, but a
   * synced message that is filed there is moved on the server too, and a missing mailbox is then created.
   */
  isOnDemand?: boolean;
  /**
   * Set if the mailbox is a label, so that deleting a message only takes the label off. On Gmail, a message
   * that has no other label goes to the trash.
   */
  label?: "gmail" | "plain";
  /** Why it is not synced, which the user has been told. */
  ignored?: "unreadable" | "not mail";
  /** The flags that the server does not let us change, which the user has been told. */
  deniedFlags?: Flags;
  /** Set if the server has shown only its `size` newest messages. UIDs under `firstUid` are hidden. */
  window?: { uidValidity: string; size: number; firstUid: number };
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

/**
 * Call this before steps change a mirror. The stamps of its sequences and mailbox are dropped, because a flag that is
 * set and then cleared would make them match again. A directory's stamp never repeats.
 */
export function clearStamps(mirror: Mirror): void {
  mirror.folderStamp &&= { ...mirror.folderStamp, sequenceFiles: undefined, flagSequences: undefined };
  mirror.mailboxStamp = undefined;
}

export function isBacklog({ backlog }: Mirror, { uidValidity, uid }: RemoteInfo): boolean {
  return backlog?.uidValidity === uidValidity && uid < backlog.below;
}

export function isUnfetched({ unfetched }: Mirror, { uidValidity, uid }: RemoteInfo): boolean {
  return (
    unfetched?.uidValidity === uidValidity &&
    unfetched.uids.some(([first, last]) => first <= uid && uid <= last)
  );
}

/** Whether the server may hold the message without showing it. */
export function isHidden({ window }: Mirror, { uidValidity, uid }: RemoteInfo): boolean {
  return window?.uidValidity === uidValidity && uid !== NO_UID && uid < window.firstUid;
}
