// Comparing a mirror's entries with its folder and its mailbox.
import { ALL_FLAGS, FLAGGED, type Flags, UNSEEN } from "../../net/imap/flags.ts";
import type { SyncEntry } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import { appliesTo, type SyncRun } from "../run.ts";
import type { ChangeSet, MessageState } from "./change-set.ts";
import { type FolderObservation, NO_FOLDER } from "./folder.ts";
import { sequenceSettingsOf } from "./folder-stamps.ts";
import { type MailboxObservation, mailboxAsRecorded } from "./mailbox.ts";

/** A missing sequences file may have been lost, not emptied, if more messages than this were flagged or unseen. */
const MAX_FLAGS_CLEARED_AT_ONCE = 50;

export interface Observation {
  local: FolderObservation;
  remote: MailboxObservation;
}

/** For a mirror that has changed on neither side. */
export function asRecorded(mirror: Mirror): Observation {
  const fileOf = ({ file, hash, flags }: SyncEntry) => file && { mirror, info: file, hash, flags };
  return { local: { ...NO_FOLDER, fileOf }, remote: mailboxAsRecorded(mirror) };
}

/** nmh removes a sequences file that it has emptied, but a copy without dot files loses it too. */
function hasLostSequences({ local }: Observation, entries: readonly SyncEntry[]): boolean {
  if (!local.lacksSequenceFile) return false;
  const withFlags = entries.filter(({ file, remote, flags }) => file && remote && flags & (UNSEEN | FLAGGED));
  const wasCopied = withFlags.every((entry) => !local.fileOf(entry));
  return (
    withFlags.length > MAX_FLAGS_CLEARED_AT_ONCE &&
    (wasCopied || withFlags.some(({ flags }) => flags & FLAGGED))
  );
}

export function stateBuilder(
  run: SyncRun,
  mirror: Mirror,
  observation: Observation,
  entries: readonly SyncEntry[],
) {
  const { local, remote } = observation;
  const settings = sequenceSettingsOf(run.context.store);
  const haveSettingsChanged = settings !== (mirror.sequenceSettings ?? settings);
  const lostFlags: Flags =
    haveSettingsChanged || hasLostSequences(observation, entries) ? UNSEEN | FLAGGED : 0;
  return (entry: SyncEntry): MessageState => ({
    entry,
    baseMirror: mirror,
    recordedMirror: mirror,
    file: local.fileOf(entry),
    isTruncated: local.isTruncated(entry),
    unwrittenFlags: entry.pending?.step === "download" ? ALL_FLAGS : lostFlags,
    ...remote.remoteOf(entry),
  });
}

export function isEntryUnchanged(
  { options }: SyncRun,
  { unsupportedFlags }: ChangeSet,
  entry: SyncEntry,
  { file, message, hiddenMessage, baseMirror }: MessageState,
): boolean {
  if (hiddenMessage) return !entry.pending && file?.info === entry.file;
  if (entry.pending || file?.info !== entry.file || message?.remote !== entry.remote) return false;
  if (!message) return !(options.upload && appliesTo(options, baseMirror.folder));
  if (message.remote.bytes === undefined) return false;
  return !file || (message.flags === entry.flags && file.flags === (entry.flags & ~unsupportedFlags));
}
