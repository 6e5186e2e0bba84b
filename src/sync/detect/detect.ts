// Detecting what has changed on each side. Nothing here changes any mail.

import { groupBy } from "../../base/collections.ts";
import { UNSEEN } from "../../net/imap/flags.ts";
import { listMailboxes, type MailboxStatus } from "../../net/imap/mailboxes.ts";
import { type SyncEntry, TRASH } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import { appliesTo, inParallel, type SyncRun, tryOrReport } from "../run.ts";
import { requestedFolders } from "../status.ts";
import { ignoreIfUnreadable, isStillUnusable } from "../unusable-mailboxes.ts";
import type { ChangeSet, MessageState, Snapshot } from "./change-set.ts";
import { NO_FOLDER, observeFolder } from "./folder.ts";
import { isFolderUnchanged } from "./folder-stamps.ts";
import { type MailboxObservation, mailboxStamp, NO_MAILBOX, needsSearch, observeMailbox } from "./mailbox.ts";
import { asRecorded, isEntryUnchanged, type Observation, stateBuilder } from "./message-state.ts";
import { identifyNewMessages, type UnchangedEntries } from "./new-messages.ts";
import { isRefiling } from "./refiles.ts";

/** The mirrors that may have changed. For the others, this is all that a run costs. */
async function changedMirrors(run: SyncRun): Promise<Snapshot[]> {
  const { context, options } = run;
  const snapshots = run.record.mirrors
    .map((mirror): Snapshot => ({ mirror, syncedCount: 0, isUnreadable: isStillUnusable(run, mirror) }))
    .filter(({ mirror, isUnreadable }) => !isUnreadable || mirror.isInitialized);
  const unchanged = new Set<Snapshot>();
  const check = async (run: SyncRun, snapshot: Snapshot): Promise<void> => {
    const { mirror } = snapshot;
    // If this fails, the mirror is treated as changed and is scanned.
    await tryOrReport(run, async () => {
      await readMailbox(run, snapshot, async () => {
        snapshot.mailboxStamp = await mailboxStamp(run, mirror);
      });
      const isSame = snapshot.isUnreadable || isMailboxUnchanged(snapshot);
      if (mirror.isInitialized && isSame && isFolderUnchanged(context.store, mirror)) unchanged.add(snapshot);
    });
  };
  if (!options.isUnattended)
    run.pool.openExtras(snapshots.filter(({ mirror }) => needsSearch(run, mirror)).length);
  await inParallel(run, snapshots, check, { mayConnect: false });
  return snapshots.filter(
    (snapshot) => !unchanged.has(snapshot) || (options.upload && appliesTo(options, snapshot.mirror.folder)),
  );
}

function isMailboxUnchanged({ mailboxStamp, mirror }: Snapshot): boolean {
  return mailboxStamp !== undefined && mailboxStamp === mirror.mailboxStamp && !mirror.ignored;
}

/** Runs `read`, unless or until it is known that we may not read the mailbox. */
async function readMailbox(run: SyncRun, snapshot: Snapshot, read: () => Promise<void>): Promise<void> {
  try {
    if (!snapshot.isUnreadable) await read();
  } catch (error) {
    snapshot.isUnreadable = ignoreIfUnreadable(run, snapshot.mirror, error);
    if (!snapshot.isUnreadable) throw error;
  }
}

function hasMailbox({ mailboxList }: SyncRun, { mailbox, isOnDemand }: Mirror): boolean {
  return !isOnDemand && mailboxList.find(mailbox) !== undefined;
}

/** Scans the mailboxes that have changed. One that cannot be read makes its snapshot unstable. */
async function observeMailboxes(
  run: SyncRun,
  { blindSpots, snapshots }: ChangeSet,
  entries: Map<string, SyncEntry[]>,
): Promise<Map<Mirror, MailboxObservation>> {
  const observations = new Map<Mirror, MailboxObservation>();
  const mayBeRenamed = snapshots.some(({ mirror }) => !mirror.isInitialized || isMailboxGone(run, mirror));
  // Only opening the mailbox shows whether we have been given the right to change it.
  const changed = snapshots.filter(
    (snapshot) =>
      hasMailbox(run, snapshot.mirror) && (!isMailboxUnchanged(snapshot) || snapshot.mirror.deniedFlags),
  );
  await inParallel(run, changed, async (run, snapshot) => {
    const { mirror } = snapshot;
    const scan = async (): Promise<void> => {
      observations.set(
        mirror,
        await observeMailbox(run, mirror, entries.get(mirror.mailbox) ?? [], mayBeRenamed),
      );
      mirror.ignored = undefined;
    };
    if (await tryOrReport(run, () => readMailbox(run, snapshot, scan))) return;
    blindSpots.add("unread mailbox");
    snapshot.isUnstable = true;
  });
  return observations;
}

/** Each side is scanned even if the other cannot be, since mail that is missing elsewhere may have moved to it. */
async function observeMirror(
  run: SyncRun,
  { blindSpots }: ChangeSet,
  snapshot: Snapshot,
  entries: readonly SyncEntry[],
  scanned: MailboxObservation | undefined,
): Promise<Observation> {
  const { context } = run;
  const { mirror } = snapshot;
  const hasFolder = context.store.hasFolder(`+${mirror.folder}`);
  if (!hasFolder) snapshot.missing = "folder";
  if (isMailboxGone(run, mirror)) snapshot.missing = "mailbox";
  snapshot.syncedCount = entries.reduce((count, { file, remote }) => count + Number(!!file && !!remote), 0);

  let { local, remote } = asRecorded(mirror);
  remote = hasMailbox(run, mirror) ? (scanned ?? remote) : NO_MAILBOX;
  const isFolderRead = await tryOrReport(run, async () => {
    local = hasFolder ? await observeFolder(context, mirror, entries) : NO_FOLDER;
  });
  if (!isFolderRead) blindSpots.add("unread folder");
  snapshot.isUnstable ||= !isFolderRead;
  snapshot.folderStamp = local.stamp;
  return { local, remote };
}

function isMailboxGone({ mailboxList }: SyncRun, { mailbox, isOnDemand }: Mirror): boolean {
  return !isOnDemand && !mailboxList.find(mailbox);
}

/** A file that moved between two folders while they were being scanned would seem deleted, or new. */
function mayHaveMissedRefile(
  { context: { store }, account, record }: SyncRun,
  changeSet: ChangeSet,
): boolean {
  const { states, files, snapshots } = changeSet;
  if (files.length === 0 && !states.some(({ entry, file }) => entry?.file && !file)) return false;
  const others = record.mirrors.filter((mirror) => !snapshots.some((snapshot) => snapshot.mirror === mirror));
  return (
    requestedFolders(store, account).length > 0 || others.some((mirror) => !isFolderUnchanged(store, mirror))
  );
}

/** The same for a message that moved between two mailboxes. */
async function mayHaveMissedMove({ client, mailboxList }: SyncRun, { states }: ChangeSet): Promise<boolean> {
  if (!states.some(({ entry, message, hiddenMessage }) => entry?.remote && !message && !hiddenMessage))
    return false;
  const arrivals = (status?: MailboxStatus): number | undefined => status?.uidNext || status?.messages;
  const now = await listMailboxes(client);
  return now.some(({ name, status }) => arrivals(status) !== arrivals(mailboxList.find(name)?.status));
}

/**
 * An annotation in place changes every link to a file, but only one folder's directory. This has the next pass scan
 * the other links' folders, and returns whether there are any.
 */
function rescanOtherLinks(
  { record }: SyncRun,
  { files }: ChangeSet,
  unchanged: readonly SyncEntry[],
): boolean {
  const versions = new Map(files.map(({ info }) => [info.fileId, info.version]));
  const stale = unchanged.filter(
    ({ file }) => file && (versions.get(file.fileId) ?? file.version) !== file.version,
  );
  const mailboxes = new Set(stale.map(({ mailbox }) => mailbox));
  const mirrors = record.mirrors.filter(({ mailbox }) => mailboxes.has(mailbox));
  for (const mirror of mirrors) mirror.folderStamp = undefined;
  return mirrors.length > 0;
}

function emptyChangeSet(
  { record, context }: SyncRun,
  snapshots: Snapshot[],
  entries: Map<string, SyncEntry[]>,
): ChangeSet {
  const onGmail = record.mirrors.flatMap(
    ({ mailbox }) => entries.get(mailbox)?.filter(({ remote }) => remote?.gmailId) ?? [],
  );
  return {
    snapshots,
    states: [],
    files: [],
    messages: [],
    trash: { mailbox: TRASH, folder: "", role: "trash", isInitialized: true },
    unsupportedFlags: context.store.unseenSequences.length > 0 ? 0 : UNSEEN,
    isFirstRun: !record.mirrors.some(
      (mirror) => mirror.isInitialized && !mirror.isToBeCreated && !mirror.isOnDemand,
    ),
    isInconclusive: false,
    blindSpots: new Set(),
    entriesByGmailId: groupBy(onGmail, ({ remote }) => remote?.gmailId ?? ""),
  };
}

/** Adds each mirror's changes to the change set, and returns the unchanged entries. */
async function observeMirrors(
  run: SyncRun,
  changeSet: ChangeSet,
  entries: Map<string, SyncEntry[]>,
): Promise<UnchangedEntries> {
  const { pacer } = run.context;
  const inTrash = (entry: SyncEntry): MessageState => ({ entry, baseMirror: changeSet.trash });
  const stateBuilders = new Map<string, (entry: SyncEntry) => MessageState>();
  const unchanged = [...(entries.get(TRASH) ?? [])];
  const observations = new Map<Snapshot, Observation>();
  const scanned = await observeMailboxes(run, changeSet, entries);
  for (const mirror of run.record.mirrors) {
    const own = entries.get(mirror.mailbox) ?? [];
    const snapshot = changeSet.snapshots.find((changed) => changed.mirror === mirror);
    const observation = snapshot
      ? await observeMirror(run, changeSet, snapshot, own, scanned.get(mirror))
      : asRecorded(mirror);
    if (snapshot) observations.set(snapshot, observation);
    const stateOf = stateBuilder(run, mirror, observation, own);
    stateBuilders.set(mirror.mailbox, stateOf);
    changeSet.files = changeSet.files.concat(observation.local.others);
    changeSet.messages = changeSet.messages.concat(observation.remote.others);
    for (const entry of own) {
      const state = snapshot && stateOf(entry);
      if (state && !isEntryUnchanged(run, changeSet, entry, state)) changeSet.states.push(state);
      else unchanged.push(entry);
      if (pacer.due) await pacer.pause({ label: `Checking +${mirror.folder}`, done: 0 });
    }
  }
  // In this order, a refile that ends between the two checks is caught by the second.
  if (isRefiling(run)) changeSet.blindSpots.add("running refile").add("changing folder");
  for (const [snapshot, { local }] of observations) {
    if (local.isStable()) continue;
    snapshot.isUnstable = true;
    changeSet.blindSpots.add("changing folder");
  }
  return { entries: unchanged, stateOf: (entry) => (stateBuilders.get(entry.mailbox) ?? inTrash)(entry) };
}

/** Undefined if nothing has changed on either side. */
export async function detectChanges(run: SyncRun): Promise<ChangeSet | undefined> {
  const { record } = run;
  const snapshots = await changedMirrors(run);
  if (snapshots.length === 0) return undefined;
  const entries = groupBy((await record.log()).all(), ({ mailbox }) => mailbox);
  const changeSet = emptyChangeSet(run, snapshots, entries);
  const unchanged = await observeMirrors(run, changeSet, entries);
  if (mayHaveMissedRefile(run, changeSet)) changeSet.blindSpots.add("changing folder");
  const hasMissedMove = await mayHaveMissedMove(run, changeSet);
  const hasStaleLinks = changeSet.files.length > 0 && rescanOtherLinks(run, changeSet, unchanged.entries);

  const unfetched = (): string => JSON.stringify(record.mirrors.map((mirror) => mirror.unfetched));
  const unfetchedBefore = unfetched();
  const isIdentified = await tryOrReport(run, () => identifyNewMessages(run, changeSet, unchanged));
  for (const snapshot of snapshots) snapshot.isUnstable ||= !isIdentified;
  changeSet.isInconclusive = hasMissedMove || hasStaleLinks || unfetched() !== unfetchedBefore;
  return changeSet;
}
