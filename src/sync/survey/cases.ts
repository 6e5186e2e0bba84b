// Setting a mirror's entries beside what its two sides hold now.
import { ALL_FLAGS, FLAGGED, type Flags, UNSEEN } from "../../net/imap/flags.ts";
import type { Entry } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import { appliesTo, type Run } from "../run.ts";
import { type FolderSighting, NO_FOLDER } from "./folder.ts";
import { marksHome } from "./folder-stamps.ts";
import { type MailboxSighting, mailboxAsRecorded } from "./mailbox.ts";
import type { Case, Survey } from "./survey.ts";

/** Nobody reads and unflags more than this many messages at one stroke, and leaves the folder no `cur`. */
const MARKS_CLEARED_BY_HAND = 50;

export interface Sighting {
  here: FolderSighting;
  there: MailboxSighting;
}

/** For a mirror that has changed on neither side. */
export function asRecorded(mirror: Mirror): Sighting {
  const fileOf = ({ file, key, flags }: Entry) => file && { mirror, note: file, key, flags };
  return { here: { ...NO_FOLDER, fileOf }, there: mailboxAsRecorded(mirror) };
}

/** nmh removes a sequences file that it has emptied, but a copy without dot files loses it too. */
function hasLostSequences({ here }: Sighting, entries: readonly Entry[]): boolean {
  if (!here.lacksSequenceFile) return false;
  const marked = entries.filter(({ file, copy, flags }) => file && copy && flags & (UNSEEN | FLAGGED));
  const wasCopied = marked.every((entry) => !here.fileOf(entry));
  return marked.length > MARKS_CLEARED_BY_HAND && (wasCopied || marked.some(({ flags }) => flags & FLAGGED));
}

export function caseMaker(run: Run, mirror: Mirror, sighting: Sighting, entries: readonly Entry[]) {
  const { here, there } = sighting;
  const home = marksHome(run.context.store);
  const hasMovedMarks = home !== (mirror.marksKeptIn ?? home);
  const missingMarks: Flags = hasMovedMarks || hasLostSequences(sighting, entries) ? UNSEEN | FLAGGED : 0;
  return (entry: Entry): Case => ({
    entry,
    agreedAt: mirror,
    recordedAt: mirror,
    file: here.fileOf(entry),
    isEmptied: here.isEmptied(entry),
    unwritten: entry.pending?.step === "download" ? ALL_FLAGS : missingMarks,
    ...there.copyOf(entry),
  });
}

export function holdsAsItStands(
  { choices }: Run,
  { unkept }: Survey,
  entry: Entry,
  { file, message, agreedAt }: Case,
): boolean {
  if (entry.pending || file?.note !== entry.file || message?.copy !== entry.copy) return false;
  if (!message) return !(choices.upload && appliesTo(choices, agreedAt.folder));
  if (message.copy.bytes === undefined) return false;
  return !file || (message.flags === entry.flags && file.flags === (entry.flags & ~unkept));
}
