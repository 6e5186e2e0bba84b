// One message's state at its last sync. Properties are stored as JSON: see stored-keys.ts before renaming one.
import type { Flags } from "../../net/imap/flags.ts";

/** Stands for the server's trash, whatever it is called, where an entry names a mailbox. */
export const TRASH = "\\Trash";
/** The UID of a copy that is known, but is not in the entry's mailbox. */
export const NO_UID = 0;

/** Replaces the UIDVALIDITY of UIDs that the server has given to other messages. */
export const NO_UID_VALIDITY = "";

/** A message's file. While `fileId` and `version` are unchanged, it need not be read again. */
export interface FileInfo {
  number: number;
  fileId: string;
  /** Its size and mtime. */
  version: string;
  replied: boolean;
}

/** A message's copy on the server. */
export interface RemoteInfo {
  uidValidity: string;
  uid: number;
  bytes?: number;
  /** Its INTERNALDATE, which a move keeps and an upload does not. */
  dateMs?: number;
  /**
   * Set if the copy does not have the entry's hash, as when the provider saved the sent message, or the server
   * rewrote it.
   */
  headerHash?: string;
  gmailId?: string;
}

/**
 * A step in progress, written beforehand so that the next run can resume it. Any message that it adds to a
 * mailbox has a UID of at least `fromUid`.
 */
type PendingStep =
  /** The file may exist, and may not be in its sequences yet. */
  | { step: "download" }
  /** The copy may exist. After "uploaded" it does, but the server has not said where. */
  | { step: "upload" | "uploaded"; fromUid: number }
  /** The copy may be in either mailbox, or in both. */
  | { step: "move"; to: string; fromUid: number }
  /**
   * The file may be in either folder, or in both. `to` is the target folder's mailbox. `hasSequences` is set
   * once the new file has been added to the message's sequences.
   */
  | { step: "refile"; to: string; hasSequences: boolean }
  /** The copy is in the trash, and comes back if the file does. */
  | { step: "trashed"; fromUid: number; atMs: number };

/** With no `remote`, the message is local only. With no `file`, it is kept in a folder that is not mirrored. */
export interface SyncEntry {
  id: number;
  mailbox: string;
  /** Its content hash. */
  hash: string;
  flags: Flags;
  file?: FileInfo;
  remote?: RemoteInfo;
  /** For sent mail, which the provider may save too: the digests that identify it, and whether we uploaded the remote copy. */
  sent?: { sentIds: string[]; isUploaded: boolean };
  pending?: PendingStep;
}
