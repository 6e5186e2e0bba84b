// What a pass finds when it looks at both sides. It is plain data, from which the plan is made.
import type { Flags } from "../../net/imap/flags.ts";
import type { CopyNote, Entry, FileNote } from "../record/entry.ts";
import type { FolderStamp, Mirror } from "../record/mirror.ts";

export interface LocalFile {
  mirror: Mirror;
  note: FileNote;
  key: string;
  flags: Flags;
  /** In the folder of sent mail, if the file has been read. */
  sendingNames?: string[];
}

export interface RemoteMessage {
  mirror: Mirror;
  copy: CopyNote;
  flags: Flags;
  /** What its header says, if that has been fetched. */
  header?: { key: string; hasMessageId: boolean; sendingNames: string[] };
  /** Its lasting key, if it is a message that we may have. */
  key?: string;
  /** Why it is not to be fetched, even if nothing here matches it. */
  unwanted?: "not mirrored" | "unidentified" | "held outside";
}

/** One message: what was agreed about it, and where it is now on each side. */
export interface Case {
  entry?: Entry;
  /** Where both sides last had it. */
  agreedAt: Mirror;
  /** Where its entry has it, which differs if the last step was carried out but not written down. */
  recordedAt?: Mirror;
  file?: LocalFile;
  message?: RemoteMessage;
  /** Its copy, if that is marked `\Deleted`, which counts as gone. */
  marked?: RemoteMessage;
  /** Set if its mailbox has new UIDs, so that its absence proves no deletion. */
  isRenumbered?: boolean;
  /** Set if its file has lost its content, which is no deletion either. */
  isEmptied?: boolean;
  /** Marks that the folder may not have been given, so that their absence proves no change. */
  unwritten?: Flags;
  /** A second copy or file, which a step that was cut short has left. */
  spareMessage?: RemoteMessage;
  spareFile?: LocalFile;
}

/** A mirror that has changed on either side. */
export interface Look {
  mirror: Mirror;
  missing?: "folder" | "mailbox";
  /** How many of its messages are on both sides. */
  agreed: number;
  /** Set if a side could not be read, or changed while it was. Nothing is concluded about this mirror. */
  isUnsteady?: boolean;
  /** What the mirror is to remember, if it needs no step. */
  folderStamp?: FolderStamp;
  mailboxStamp?: string;
}

export interface Survey {
  looks: Look[];
  /** The entries that no longer hold as they stand, or that something new may belong to. */
  cases: Case[];
  /** What no entry accounts for. */
  files: LocalFile[];
  messages: RemoteMessage[];
  trash: Mirror;
  /** The marks that the folders cannot hold: without an unseen sequence, there is no telling what was read. */
  unkept: Flags;
  /** Whether no mirror has been synced before. */
  isFirstRun: boolean;
  /** Set if the server changed while it was looked at, or would not say what a new message is. */
  isInDoubt: boolean;
  /** On Gmail, the entries of each message that is under several labels. */
  labelled: Map<string, Entry[]>;
}
