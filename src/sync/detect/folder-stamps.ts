// Detecting that a folder is unchanged, without listing it.

import { basename } from "node:path";
import { shortDigest } from "../../store/content-hash.ts";
import type { FolderFiles } from "../../store/folder.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { MessageStat } from "../../store/message.ts";
import type { NumberSet } from "../../store/number-set.ts";
import { readAt } from "../../store/reference.ts";
import { FLAGGED } from "../../store/sequences.ts";
import { fileStamp, waitForClockTick } from "../../system/file-stamp.ts";
import type { FolderStamp, Mirror } from "../record/mirror.ts";

interface FlagSequences {
  unseen: NumberSet;
  flagged: NumberSet;
}

/** Private sequences are in the context. */
export function sequenceFilesStamp(store: MailStore, folder: FolderFiles): string {
  return fileStamp(folder.sequenceFile.path, store.context.path);
}

/** Waits until a further change would alter the folder's stamps. False if that cannot be waited for. */
export function waitForFolderClockTick(store: MailStore, folder: FolderFiles): Promise<boolean> {
  return waitForClockTick(folder.path, folder.sequenceFile.path, store.context.path);
}

export function readFlagSequences(store: MailStore, folder: FolderFiles): FlagSequences {
  const sequences = folder.sequenceFile.read();
  return { unseen: sequences.unionOf(store.unseenSequences), flagged: sequences.get(FLAGGED) };
}

export function flagSequencesStamp({ unseen, flagged }: FlagSequences): string {
  return shortDigest(`${unseen};${flagged}`);
}

/** If the profile changes these, the new sequences start empty, which must not be taken as flags being cleared. */
export function sequenceSettingsOf(store: MailStore): string {
  const file = (store.profile.get("mh-sequences") ?? ".mh_sequences") || basename(store.context.path);
  return [file, ...store.unseenSequences].join(" ");
}

/** The file's size and mtime. */
export function versionOf({ size, modifiedMs }: MessageStat): string {
  return `${size}:${modifiedMs}`;
}

export function sizeIn(version: string): number {
  return Number.parseInt(version, 10);
}

/** Whether the folder's messages are those that it had when it was stamped. */
export function hasSameFiles(
  folder: FolderFiles,
  directory: string,
  stamp: FolderStamp | undefined,
): boolean {
  if (stamp?.directory !== directory) return false;
  return (stamp.recentFiles ?? []).every(
    ([number, version]) => readAt({ folder, number }, (message) => versionOf(message.stat())) === version,
  );
}

/** Whether a folder is unchanged since its last sync. It reads no message. */
export function isFolderUnchanged(store: MailStore, mirror: Mirror): boolean {
  if (mirror.ignored && !mirror.isInitialized) return true;
  const stamp = mirror.folderStamp;
  if (
    !stamp ||
    mirror.sequenceSettings !== sequenceSettingsOf(store) ||
    !store.hasFolder(`+${mirror.folder}`)
  )
    return false;
  const folder = store.folder(`+${mirror.folder}`);
  if (!hasSameFiles(folder, fileStamp(folder.path), stamp)) return false;
  if (stamp.sequenceFiles === sequenceFilesStamp(store, folder)) return true;
  return stamp.flagSequences === flagSequencesStamp(readFlagSequences(store, folder));
}
