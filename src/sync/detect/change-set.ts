// The changes that a pass detects on both sides. They are plain data, from which the plan is made.
import type { Flags } from "../../net/imap/flags.ts";
import type { FileInfo, RemoteInfo, SyncEntry } from "../record/entry.ts";
import type { FolderStamp, Mirror } from "../record/mirror.ts";

export interface LocalFile {
  mirror: Mirror;
  info: FileInfo;
  hash: string;
  flags: Flags;
  /** The header's hash on a server that replaces 8-bit bytes, if the file has been read and has any. */
  maskedHeaderHash?: string;
  /** In the folder of sent mail, if the file has been read. */
  sentIds?: string[];
}

export interface RemoteMessage {
  mirror: Mirror;
  remote: RemoteInfo;
  flags: Flags;
  /** What its header says, if that has been fetched. */
  header?: { hash: string; hasMessageId: boolean; sentIds: string[] };
  /** Its content hash, if it may match a local message. */
  hash?: string;
  /** Why it must not be downloaded, even if no local file matches it. */
  skipReason?: "not mirrored" | "unidentified" | "in unmirrored folder";
}

/** One message: its entry from the last sync, and where it is now on each side. */
export interface MessageState {
  entry?: SyncEntry;
  /** The mirror in which both sides last had it: the merge base for moves. */
  baseMirror: Mirror;
  /** The mirror that its entry names, which differs if the last step was done but not recorded. */
  recordedMirror?: Mirror;
  file?: LocalFile;
  message?: RemoteMessage;
  /** Its remote copy, if that has the `\Deleted` flag, which counts as removed. */
  deletedMessage?: RemoteMessage;
  /** Its remote copy as recorded, if the server shows only newer messages. */
  hiddenMessage?: RemoteMessage;
  /** If set, its absence from the mailbox does not prove a deletion. */
  uidValidityChanged?: boolean;
  /** Set if its file is now empty, which is not a deletion either. */
  isTruncated?: boolean;
  /** Flags that may be missing from the folder's sequences without the user having cleared them. */
  unwrittenFlags?: Flags;
  /** A second remote copy or file, left by an interrupted step. */
  duplicateMessage?: RemoteMessage;
  duplicateFile?: LocalFile;
}

/** A mirror that has changed on either side. */
export interface Snapshot {
  mirror: Mirror;
  missing?: "folder" | "mailbox";
  /** How many of its messages are on both sides. */
  syncedCount: number;
  /** Set if a side could not be read, or changed during the scan. No step is planned for this mirror. */
  isUnstable?: boolean;
  /** Set if we may not read the mailbox. No step is planned for it either, but no other mirror waits for it. */
  isUnreadable?: boolean;
  /** The stamps to record, if the mirror needs no step. */
  folderStamp?: FolderStamp;
  mailboxStamp?: string;
}

export interface ChangeSet {
  snapshots: Snapshot[];
  /** The entries that differ from either side, or that a new file or message may match. */
  states: MessageState[];
  /** The files and remote messages that have no entry. */
  files: LocalFile[];
  messages: RemoteMessage[];
  trash: Mirror;
  /** The flags that folders cannot store: `UNSEEN`, if the profile has no unseen sequence. */
  unsupportedFlags: Flags;
  /** Whether no mirror has been synced before. */
  isFirstRun: boolean;
  /** Set if the server changed during the scan, or a new message could not be identified. */
  isInconclusive: boolean;
  /** Why a file or remote message that was not found may only be somewhere that the scan did not see. */
  blindSpots: Set<"running refile" | "changing folder" | "unread folder" | "unread mailbox">;
  /** On Gmail, a message has an entry for each of its labels. */
  entriesByGmailId: Map<string, SyncEntry[]>;
}
