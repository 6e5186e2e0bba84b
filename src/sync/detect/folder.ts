// Scanning a mirror's folder.

import { existsSync } from "node:fs";
import { attempt, errorCode } from "../../base/errors.ts";
import type { Header } from "../../header/fields.ts";
import { ANSWERED, FLAGGED, UNSEEN } from "../../net/imap/flags.ts";
import { contentHash } from "../../store/content-hash.ts";
import type { MailContext } from "../../store/context.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { type MessageStat, readHead } from "../../store/message.ts";
import { readAt } from "../../store/reference.ts";
import { fileStamp } from "../../system/file-stamp.ts";
import type { FileInfo, SyncEntry } from "../record/entry.ts";
import type { FolderStamp, Mirror } from "../record/mirror.ts";
import type { LocalFile } from "./change-set.ts";
import {
  flagSequencesStamp,
  hasSameFiles,
  readFlagSequences,
  sequenceFilesStamp,
  versionOf,
  waitForFolderClockTick,
} from "./folder-stamps.ts";
import { maskedHeaderHash } from "./rewriting.ts";
import { sentIds } from "./sent-ids.ts";

export const REPLIED = "Replied";
/** Each run checks this many of a folder's last files, if they were written this recently before its scan. */
const MAX_RECENT_FILES = 10;
const RECENT_MS = 60 * 60_000;

export interface FolderObservation {
  /** An entry's file, if it is in the folder and unmodified. It may have been renumbered. */
  fileOf(entry: SyncEntry): LocalFile | undefined;
  /** Whether the entry's number now has an empty file, as after a crash or on a full disk. */
  isTruncated(entry: SyncEntry): boolean;
  lacksSequenceFile: boolean;
  /** Every other file. */
  others: LocalFile[];
  /** Undefined if a later change might not alter it. */
  stamp: FolderStamp | undefined;
  /** Whether the folder is unchanged since the scan began. */
  isStable(): boolean;
}

export const NO_FOLDER: FolderObservation = {
  fileOf: () => undefined,
  isTruncated: () => false,
  lacksSequenceFile: false,
  others: [],
  stamp: undefined,
  isStable: () => true,
};

export function isAnnotated(header: Header): boolean {
  return header.get(REPLIED.toLowerCase()) !== undefined;
}

export function fileInfoOf(number: number, stat: MessageStat, replied: boolean): FileInfo {
  return { number, fileId: stat.fileId, version: versionOf(stat), replied };
}

function isSameFile(a: FileInfo, b: FileInfo): boolean {
  return a.fileId === b.fileId && a.version === b.version;
}

export function isInPlace(folder: FolderFiles, info: FileInfo): boolean {
  const stat = readAt({ folder, number: info.number }, (message) => message.stat());
  return stat !== undefined && isSameFile(info, fileInfoOf(info.number, stat, info.replied));
}

/** Finds the entries' files with one stat each. Returns them by entry, and the files that are left over. */
async function findFiles({ pacer }: MailContext, folder: FolderFiles, entries: readonly SyncEntry[]) {
  const found = new Map<SyncEntry, FileInfo>();
  const byNumber = new Map(entries.map((entry) => [entry.file?.number, entry]));
  const displaced: FileInfo[] = [];
  const empty = new Set<number>();
  const recent: NonNullable<FolderStamp["recentFiles"]> = [];
  const recentSinceMs = Date.now() - RECENT_MS;
  const numbers = folder.numbers();
  const checked = { atMs: Date.now(), files: numbers.size };
  const progress = { label: `Checking +${folder.name}`, done: 0, total: numbers.size };
  for (const number of numbers) {
    const stat = readAt({ folder, number }, (message) => message.stat());
    if (stat?.size === 0) empty.add(number);
    if (stat && stat.modifiedMs > recentSinceMs) recent.push([number, versionOf(stat)]);
    const info = stat?.size ? fileInfoOf(number, stat, false) : undefined;
    const entry = byNumber.get(number);
    if (info && entry?.file && isSameFile(entry.file, info)) found.set(entry, entry.file);
    else if (info) displaced.push(info);
    progress.done++;
    if (pacer.due) await pacer.pause(progress);
  }

  const unfound = new Map<string, SyncEntry>();
  for (const entry of entries) if (entry.file && !found.has(entry)) unfound.set(entry.file.fileId, entry);
  const unknown = displaced.filter((info) => {
    const entry = unfound.get(info.fileId);
    if (!entry?.file || !isSameFile(entry.file, info)) return true;
    unfound.delete(info.fileId);
    found.set(entry, { ...entry.file, number: info.number });
    return false;
  });
  return {
    found,
    unknown,
    empty,
    checked,
    recentFiles: recent.length > 0 ? recent.slice(-MAX_RECENT_FILES) : undefined,
  };
}

/** Undefined if it has gone meanwhile. Any other failure is an error, since the file may be an entry's. */
function readFile(folder: FolderFiles, mirror: Mirror, info: FileInfo): Omit<LocalFile, "flags"> | undefined {
  const message = folder.message(info.number);
  return attempt(`read ${message.label}`, () => {
    try {
      const { header } = readHead(message);
      const replied = isAnnotated(header);
      return {
        mirror,
        info: { ...info, replied },
        hash: contentHash(message),
        maskedHeaderHash: maskedHeaderHash(header),
        sentIds: mirror.role === "sent" ? sentIds(header) : undefined,
      };
    } catch (error) {
      if (errorCode(error) === "ENOENT") return undefined;
      throw error;
    }
  });
}

export async function observeFolder(
  context: MailContext,
  mirror: Mirror,
  entries: readonly SyncEntry[],
): Promise<FolderObservation> {
  const { store, pacer } = context;
  const folder = store.folder(`+${mirror.folder}`);
  const sequenceFiles = sequenceFilesStamp(store, folder);
  // With dot locks, reading the sequences changes the directory, so that is stamped afterwards.
  const flagSequences = readFlagSequences(store, folder);
  const directory = fileStamp(folder.path);
  const isStampReliable = await waitForFolderClockTick(store, folder);
  const flagsOf = ({ number, replied }: FileInfo): number =>
    (flagSequences.unseen.has(number) ? UNSEEN : 0) |
    (flagSequences.flagged.has(number) ? FLAGGED : 0) |
    (replied ? ANSWERED : 0);

  const isAsRecorded =
    hasSameFiles(folder, directory, mirror.folderStamp) && !entries.some(({ pending }) => pending);
  const listing = isAsRecorded ? undefined : await findFiles(context, folder, entries);
  const others: LocalFile[] = [];
  for (const info of listing?.unknown ?? []) {
    const file = readFile(folder, mirror, info);
    if (file) others.push({ ...file, flags: flagsOf(file.info) });
    if (pacer.due) {
      await pacer.pause({
        label: `Reading +${folder.name}`,
        done: others.length,
        total: listing?.unknown.length,
      });
    }
  }

  const { recentFiles, checked } = listing ?? mirror.folderStamp ?? {};
  const stamp = {
    directory,
    recentFiles,
    checked,
    sequenceFiles,
    flagSequences: flagSequencesStamp(flagSequences),
  };
  return {
    fileOf(entry) {
      const info = listing ? listing.found.get(entry) : entry.file;
      return info && { mirror, info, hash: entry.hash, flags: flagsOf(info) };
    },
    isTruncated: ({ file }) => !!file && !!listing?.empty.has(file.number),
    lacksSequenceFile: folder.sequenceFile.path !== undefined && !existsSync(folder.sequenceFile.path),
    others,
    stamp: isStampReliable ? stamp : undefined,
    isStable: () =>
      fileStamp(folder.path) === directory &&
      (sequenceFilesStamp(store, folder) === sequenceFiles ||
        flagSequencesStamp(readFlagSequences(store, folder)) === stamp.flagSequences),
  };
}
