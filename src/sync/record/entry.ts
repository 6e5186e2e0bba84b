// What was last agreed about one message. docs/sync.md describes how these are stored.
import type { Flags } from "../../net/imap/flags.ts";

/** Stands for the server's trash, whatever it is called, where an entry names a mailbox. */
export const TRASH = "\\Trash";
/** The UID of a copy that is known, but is not in the entry's mailbox. */
export const NO_UID = 0;

/** A message's file. While `identity` and `version` hold, the file need not be read again. */
export interface FileInfo {
  number: number;
  fileId: string;
  /** Its size and time. */
  version: string;
  replied: boolean;
}

/** A message's copy on the server. */
export interface RemoteInfo {
  uidValidity: string;
  uid: number;
  bytes?: number;
  /** Set if the copy's header is not that of the entry's key, as when the provider filed it. */
  headerHash?: string;
  gmailId?: string;
}

/**
 * A step that was begun, written down first so that the next run can tell how far it got.
 * What it adds to a mailbox has a UID of at least `fromUid`.
 */
export type PendingStep =
  /** The file may exist, and may not be in its sequences yet. */
  | { step: "download" }
  /** The copy may exist. After "uploaded" it does, but the server has not said where. */
  | { step: "upload" | "uploaded"; fromUid: number }
  /** The copy may be in either mailbox, or in both. */
  | { step: "move"; to: string; fromUid: number }
  /**
   * The file may be in either folder, or in both. `to` names the mailbox of the second.
   * The original has the message's sequences, or once `isMarked` the new file has.
   */
  | { step: "refile"; to: string; hasSequences: boolean }
  /** The copy is in the trash, and comes back if the file does. */
  | { step: "trashed"; fromUid: number; atMs: number };

/** With no copy, the message is the folder's own. With no file, it is kept in a folder that is not mirrored. */
export interface SyncEntry {
  id: number;
  mailbox: string;
  /** The lasting key of its content. */
  hash: string;
  flags: Flags;
  file?: FileInfo;
  remote?: RemoteInfo;
  /** For sent mail, which the provider may file too: its `sendingNames`, and whether the copy is ours. */
  sent?: { names: string[]; isUploaded: boolean };
  pending?: PendingStep;
}
