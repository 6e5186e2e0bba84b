// Detecting what has changed on each side. Nothing here changes any mail.

import { groupBy } from "../../base/collections.ts";
import { UNSEEN } from "../../net/imap/flags.ts";
import { listMailboxes } from "../../net/imap/mailboxes.ts";
import { type SyncEntry, TRASH } from "../record/entry.ts";
import { appliesTo, type SyncRun, tryOrReport } from "../run.ts";
import { requestedFolders } from "../status.ts";
import type { ChangeSet, MessageState, Snapshot } from "./change-set.ts";
import { NO_FOLDER, observeFolder } from "./folder.ts";
import { isFolderUnchanged } from "./folder-stamps.ts";
import { mailboxAsRecorded, mailboxStamp, NO_MAILBOX, observeMailbox } from "./mailbox.ts";
import { asRecorded, isEntryUnchanged, type Observation, stateBuilder } from "./message-state.ts";
import { identifyNewMessages, type UnchangedEntries } from "./new-messages.ts";

/** The mirrors that may have changed. For the others, this is all that a run costs. */
async function changedMirrors(run: SyncRun): Promise<Snapshot[]> {
  const { store } = run.context;
  const snapshots: Snapshot[] = [];
  for (const mirror of run.record.mirrors) {
    const snapshot: Snapshot = { mirror, syncedCount: 0 };
    let isUnchanged = false;
    // If this fails, the mirror is treated as changed and is scanned.
    await tryOrReport(run, async () => {
      snapshot.mailboxStamp = await mailboxStamp(run, mirror);
      const isMailboxUnchanged =
        snapshot.mailboxStamp !== undefined && snapshot.mailboxStamp === mirror.mailboxStamp;
      isUnchanged = !!mirror.isInitialized && isMailboxUnchanged && isFolderUnchanged(store, mirror);
    });
    if (!isUnchanged || (run.options.upload && appliesTo(run.options, mirror.folder)))
      snapshots.push(snapshot);
  }
  return snapshots;
}

async function observeMirror(
  run: SyncRun,
  snapshot: Snapshot,
  entries: readonly SyncEntry[],
): Promise<Observation> {
  const { context, mailboxList } = run;
  const { mirror } = snapshot;
  const hasFolder = context.store.hasFolder(`+${mirror.folder}`);
  const hasMailbox = mailboxList.find(mirror.mailbox) !== undefined;
  if (!hasFolder) snapshot.missing = "folder";
  if (!hasMailbox && !mirror.isOnDemand) snapshot.missing = "mailbox";
  snapshot.syncedCount = entries.reduce((count, { file, remote }) => count + Number(!!file && !!remote), 0);

  const isMailboxUnchanged =
    snapshot.mailboxStamp !== undefined && snapshot.mailboxStamp === mirror.mailboxStamp;
  let remote = hasMailbox ? mailboxAsRecorded(mirror) : NO_MAILBOX;
  if (hasMailbox && !isMailboxUnchanged) remote = await observeMailbox(run, mirror, entries);
  const local = hasFolder ? await observeFolder(context, mirror, entries) : NO_FOLDER;
  snapshot.folderStamp = local.stamp;
  return { local, remote };
}

async function tryObserveMirror(
  run: SyncRun,
  snapshot: Snapshot,
  entries: readonly SyncEntry[],
): Promise<Observation | undefined> {
  let observation: Observation | undefined;
  await tryOrReport(run, async () => {
    observation = await observeMirror(run, snapshot, entries);
  });
  snapshot.isUnstable = !observation;
  return observation;
}

/** A message that moved between two mirrors while they were being scanned would seem to have been deleted. */
async function mayHaveMissedMove(
  { client, mailboxList, context, record }: SyncRun,
  { states, snapshots }: ChangeSet,
): Promise<boolean> {
  if (states.some(({ entry, file }) => entry?.file && !file)) {
    const others = record.mirrors.filter(
      (mirror) => !snapshots.some((snapshot) => snapshot.mirror === mirror),
    );
    if (others.some((mirror) => !isFolderUnchanged(context.store, mirror))) return true;
  }
  if (!states.some(({ entry, message }) => entry?.remote && !message)) return false;
  const now = await listMailboxes(client);
  return now.some(({ name, status }) => status?.uidNext !== mailboxList.find(name)?.status?.uidNext);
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
  for (const mirror of run.record.mirrors) {
    const own = entries.get(mirror.mailbox) ?? [];
    const snapshot = changeSet.snapshots.find((changed) => changed.mirror === mirror);
    const observation = snapshot ? await tryObserveMirror(run, snapshot, own) : asRecorded(mirror);
    if (!observation) continue;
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
  for (const [snapshot, { local }] of observations) snapshot.isUnstable ||= !local.isStable();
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
  const hasMissedMove =
    requestedFolders(run.context.store, run.account).length > 0 || (await mayHaveMissedMove(run, changeSet));

  const unfetched = (): string => JSON.stringify(record.mirrors.map((mirror) => mirror.unfetched));
  const unfetchedBefore = unfetched();
  const isIdentified = await tryOrReport(run, () => identifyNewMessages(run, changeSet, unchanged));
  for (const snapshot of snapshots) snapshot.isUnstable ||= !isIdentified;
  changeSet.isInconclusive = hasMissedMove || unfetched() !== unfetchedBefore;
  return changeSet;
}
