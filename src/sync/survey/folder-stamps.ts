// Seeing that a folder has not changed, without listing it.
import { statSync } from "node:fs";
import { basename } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { FolderFiles } from "../../store/folder.ts";
import { shortDigest } from "../../store/keys.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { NumberSet } from "../../store/number-set.ts";
import { FLAGGED } from "../../store/sequences.ts";
import type { Mirror } from "../record/mirror.ts";

/** File times come from a clock that ticks this seldom, so a second change this soon would not show. */
const CLOCK_TICK_MS = 12;
/** The same on a file system that keeps whole seconds. That is too long to wait. */
const COARSE_TICK_MS = 2000;

export interface FolderMarks {
  unseen: NumberSet;
  flagged: NumberSet;
}

function stampOf(path: string | undefined): string {
  const status = path === undefined ? undefined : statSync(path, { throwIfNoEntry: false });
  return status ? `${status.ino}:${status.size}:${status.ctimeMs}` : "";
}

export function directoryStamp(folder: FolderFiles): string {
  return stampOf(folder.path);
}

/** Private sequences are in the context. */
export function sequenceFilesStamp(store: MailStore, folder: FolderFiles): string {
  return `${stampOf(folder.sequenceFile.path)} ${stampOf(store.context.path)}`;
}

/** Waits until a further change would alter the folder's stamps. False if that cannot be waited for. */
export async function letClockTick(store: MailStore, folder: FolderFiles): Promise<boolean> {
  const paths = [folder.path, folder.sequenceFile.path ?? folder.path, store.context.path];
  const changedMs = Math.max(...paths.map((path) => statSync(path, { throwIfNoEntry: false })?.ctimeMs ?? 0));
  const age = Date.now() - changedMs;
  if (changedMs % 1000 === 0) return age > COARSE_TICK_MS;
  if (age < CLOCK_TICK_MS) await sleep(Math.min(CLOCK_TICK_MS, CLOCK_TICK_MS - age));
  return true;
}

export function readMarks(store: MailStore, folder: FolderFiles): FolderMarks {
  const sequences = folder.sequenceFile.read();
  return { unseen: sequences.unionOf(store.unseenSequences), flagged: sequences.get(FLAGGED) };
}

export function marksStamp({ unseen, flagged }: FolderMarks): string {
  return shortDigest(`${unseen};${flagged}`);
}

/** When the profile changes this, the marks are missing from their new place, and not taken off. */
export function marksHome(store: MailStore): string {
  const file = (store.profile.get("mh-sequences") ?? ".mh_sequences") || basename(store.context.path);
  return [file, ...store.unseenSequences].join(" ");
}

/** Whether a folder is as it was when it last agreed with its mailbox. It reads no message. */
export function isFolderUnchanged(store: MailStore, mirror: Mirror): boolean {
  const stamp = mirror.folderStamp;
  if (!stamp || mirror.marksKeptIn !== marksHome(store) || !store.hasFolder(`+${mirror.folder}`))
    return false;
  const folder = store.folder(`+${mirror.folder}`);
  if (stamp.directory !== directoryStamp(folder)) return false;
  if (stamp.sequenceFiles === sequenceFilesStamp(store, folder)) return true;
  return stamp.marks === marksStamp(readMarks(store, folder));
}
