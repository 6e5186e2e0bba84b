// Looking at a mirror's folder.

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
import type { Entry, FileNote } from "../record/entry.ts";
import type { FolderStamp, Mirror } from "../record/mirror.ts";
import { letClockTick, marksStamp, readMarks, sequenceFilesStamp } from "./folder-stamps.ts";
import { sendingNames } from "./sending-names.ts";
import type { LocalFile } from "./survey.ts";

export const REPLIED = "Replied";

export interface FolderSighting {
  /** An entry's file, if it is here with its content untouched. It may have another number. */
  fileOf(entry: Entry): LocalFile | undefined;
  /** Whether a file with nothing in it, as a crash or a full disk leaves, has the entry's number. */
  isEmptied(entry: Entry): boolean;
  lacksSequenceFile: boolean;
  /** Every other file. */
  others: LocalFile[];
  /** Undefined if a later change might not alter it. */
  stamp: FolderStamp | undefined;
  /** Whether the folder is still as it was when the look began. */
  isSteady(): boolean;
}

export const NO_FOLDER: FolderSighting = {
  fileOf: () => undefined,
  isEmptied: () => false,
  lacksSequenceFile: false,
  others: [],
  stamp: undefined,
  isSteady: () => true,
};

export function isAnnotated(header: Header): boolean {
  return header.get(REPLIED.toLowerCase()) !== undefined;
}

export function noteOf(
  number: number,
  { fileId: identity, size, modifiedMs }: MessageStat,
  replied: boolean,
): FileNote {
  return { number, identity, version: `${size}:${modifiedMs}`, replied };
}

function isSameFile(a: FileNote, b: FileNote): boolean {
  return a.identity === b.identity && a.version === b.version;
}

export function isInPlace(folder: FolderFiles, note: FileNote): boolean {
  const facts = readAt({ folder, number: note.number }, (message) => message.stat());
  return facts !== undefined && isSameFile(note, noteOf(note.number, facts, note.replied));
}

/** Finds the entries' files with one stat each. Returns them by entry, and the files that are left over. */
async function findFiles({ pacer }: MailContext, folder: FolderFiles, entries: readonly Entry[]) {
  const found = new Map<Entry, FileNote>();
  const byNumber = new Map(entries.map((entry) => [entry.file?.number, entry]));
  const displaced: FileNote[] = [];
  const empty = new Set<number>();
  const numbers = folder.numbers();
  const progress = { label: `Checking +${folder.name}`, done: 0, total: numbers.size };
  for (const number of numbers) {
    const facts = readAt({ folder, number }, (message) => message.stat());
    if (facts?.size === 0) empty.add(number);
    const note = facts?.size ? noteOf(number, facts, false) : undefined;
    const entry = byNumber.get(number);
    if (note && entry?.file && isSameFile(entry.file, note)) found.set(entry, entry.file);
    else if (note) displaced.push(note);
    progress.done++;
    if (pacer.due) await pacer.pause(progress);
  }

  const unfound = new Map<string, Entry>();
  for (const entry of entries) if (entry.file && !found.has(entry)) unfound.set(entry.file.identity, entry);
  const unknown = displaced.filter((note) => {
    const entry = unfound.get(note.identity);
    if (!entry?.file || !isSameFile(entry.file, note)) return true;
    unfound.delete(note.identity);
    found.set(entry, { ...entry.file, number: note.number });
    return false;
  });
  return { found, unknown, empty };
}

/** Undefined if it has gone meanwhile. Any other failure is an error, since the file may be an entry's. */
function readFile(folder: FolderFiles, mirror: Mirror, note: FileNote): Omit<LocalFile, "flags"> | undefined {
  const message = folder.message(note.number);
  return attempt(`read ${message.label}`, () => {
    try {
      const { header } = readHead(message);
      const replied = isAnnotated(header);
      const names = mirror.role === "sent" ? sendingNames(header) : undefined;
      return { mirror, note: { ...note, replied }, key: contentHash(message), sendingNames: names };
    } catch (error) {
      if (errorCode(error) === "ENOENT") return undefined;
      throw error;
    }
  });
}

export async function lookAtFolder(
  context: MailContext,
  mirror: Mirror,
  entries: readonly Entry[],
): Promise<FolderSighting> {
  const { store, pacer } = context;
  const folder = store.folder(`+${mirror.folder}`);
  const sequenceFiles = sequenceFilesStamp(store, folder);
  // With dot locks, reading the sequences changes the directory, so that is stamped afterwards.
  const marks = readMarks(store, folder);
  const directory = fileStamp(folder.path);
  const isTrusty = await letClockTick(store, folder);
  const flagsOf = ({ number, replied }: FileNote): number =>
    (marks.unseen.has(number) ? UNSEEN : 0) |
    (marks.flagged.has(number) ? FLAGGED : 0) |
    (replied ? ANSWERED : 0);

  const isAsRecorded = directory === mirror.folderStamp?.directory && !entries.some(({ pending }) => pending);
  const listing = isAsRecorded ? undefined : await findFiles(context, folder, entries);
  const others: LocalFile[] = [];
  for (const note of listing?.unknown ?? []) {
    const file = readFile(folder, mirror, note);
    if (file) others.push({ ...file, flags: flagsOf(file.note) });
    if (pacer.due) {
      await pacer.pause({
        label: `Reading +${folder.name}`,
        done: others.length,
        total: listing?.unknown.length,
      });
    }
  }

  const stamp = { directory, sequenceFiles, marks: marksStamp(marks) };
  return {
    fileOf(entry) {
      const note = listing ? listing.found.get(entry) : entry.file;
      return note && { mirror, note, key: entry.key, flags: flagsOf(note) };
    },
    isEmptied: ({ file }) => !!file && !!listing?.empty.has(file.number),
    lacksSequenceFile: folder.sequenceFile.path !== undefined && !existsSync(folder.sequenceFile.path),
    others,
    stamp: isTrusty ? stamp : undefined,
    isSteady: () =>
      fileStamp(folder.path) === directory &&
      (sequenceFilesStamp(store, folder) === sequenceFiles ||
        marksStamp(readMarks(store, folder)) === stamp.marks),
  };
}
