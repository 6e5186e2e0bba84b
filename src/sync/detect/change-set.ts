// What a pass finds when it looks at both sides. It is plain data, from which the plan is made.
import type { Flags } from "../../net/imap/flags.ts";
import type { FileInfo, RemoteInfo, SyncEntry } from "../record/entry.ts";
import type { FolderStamp, Mirror } from "../record/mirror.ts";

export interface LocalFile {
  mirror: Mirror;
  info: FileInfo;
  hash: string;
  flags: Flags;
  /** In the folder of sent mail, if the file has been read. */
  sentIds?: string[];
}

export interface RemoteMessage {
  mirror: Mirror;
  remote: RemoteInfo;
  flags: Flags;
  /** What its header says, if that has been fetched. */
  header?: { hash: string; hasMessageId: boolean; sentIds: string[] };
  /** Its lasting key, if it is a message that we may have. */
  hash?: string;
  /** Why it is not to be fetched, even if nothing here matches it. */
  skipReason?: "not mirrored" | "unidentified" | "in unmirrored folder";
}

/** One message: what was agreed about it, and where it is now on each side. */
export interface MessageState {
  entry?: SyncEntry;
  /** Where both sides last had it. */
  baseMirror: Mirror;
  /** Where its entry has it, which differs if the last step was carried out but not written down. */
  recordedMirror?: Mirror;
  file?: LocalFile;
  message?: RemoteMessage;
  /** Its copy, if that is marked `\Deleted`, which counts as gone. */
  deletedMessage?: RemoteMessage;
  /** Set if its mailbox has new UIDs, so that its absence proves no deletion. */
  uidValidityChanged?: boolean;
  /** Set if its file has lost its content, which is no deletion either. */
  isTruncated?: boolean;
  /** Marks that the folder may not have been given, so that their absence proves no change. */
  unwrittenFlags?: Flags;
  /** A second copy or file, which a step that was cut short has left. */
  duplicateMessage?: RemoteMessage;
  duplicateFile?: LocalFile;
}

/** A mirror that has changed on either side. */
export interface Snapshot {
  mirror: Mirror;
  missing?: "folder" | "mailbox";
  /** How many of its messages are on both sides. */
  syncedCount: number;
  /** Set if a side could not be read, or changed while it was. Nothing is concluded about this mirror. */
  isUnstable?: boolean;
  /** What the mirror is to remember, if it needs no step. */
  folderStamp?: FolderStamp;
  mailboxStamp?: string;
}

export interface ChangeSet {
  snapshots: Snapshot[];
  /** The entries that no longer hold as they stand, or that something new may belong to. */
  states: MessageState[];
  /** What no entry accounts for. */
  files: LocalFile[];
  messages: RemoteMessage[];
  trash: Mirror;
  /** The marks that the folders cannot hold: without an unseen sequence, there is no telling what was read. */
  unsupportedFlags: Flags;
  /** Whether no mirror has been synced before. */
  isFirstRun: boolean;
  /** Set if the server changed while it was looked at, or would not say what a new message is. */
  isInconclusive: boolean;
  /** On Gmail, the entries of each message that is under several labels. */
  entriesByGmailId: Map<string, SyncEntry[]>;
}
