// Executing a plan. The stages are ordered so that the next pass can resume after an interruption at any point.

import { slicesOf } from "../../base/collections.ts";
import { logRemoval, WHOLE_FOLDER } from "../../mail/filing/removal-log.ts";
import { deleteIfEmpty } from "../../net/imap/mailboxes.ts";
import { sequenceSettingsOf } from "../detect/folder-stamps.ts";
import { isChosen } from "../folder-names.ts";
import type { Step } from "../plan/decide.ts";
import type { Plan } from "../plan/plan.ts";
import { needsMailbox } from "../plan/safety-stop.ts";
import type { SyncEntry } from "../record/entry.ts";
import { clearStamps, type Mirror } from "../record/mirror.ts";
import { type SyncRun, tryOrReport, tryToChange } from "../run.ts";
import { download } from "./download.ts";
import { PlanExecutor } from "./executor.ts";
import { refileLocal, removeDuplicateFiles, removeLocal, storeLocalFlags } from "./local.ts";
import {
  expungeDuplicates,
  moveRemote,
  storeRemoteFlags,
  trashedEntry,
  trashRemote,
  unlabel,
} from "./remote.ts";
import { upload } from "./upload.ts";
import { verifyRemote } from "./verify-remote.ts";

/** A few milliseconds' worth of entries. */
const LOG_BATCH_SIZE = 1000;

function updateStamps({ context, record }: SyncRun, plan: Plan): void {
  for (const mirror of plan.changed) clearStamps(mirror);
  for (const { mirror, folderStamp, mailboxStamp } of plan.inSync) {
    Object.assign(mirror, { folderStamp, mailboxStamp, backlog: undefined, unfetched: undefined });
    mirror.sequenceSettings = sequenceSettingsOf(context.store);
  }
  record.save();
}

/** Returns how many were created. */
async function createMissing(executor: PlanExecutor, plan: Plan): Promise<number> {
  const { run } = executor;
  const { context, mailboxList, outcome } = run;
  let made = 0;
  for (const { folder } of plan.foldersToCreate) {
    made += Number(await tryOrReport(run, () => void context.store.ensureFolder(`+${folder}`)));
  }
  for (const mirror of plan.mailboxesToCreate) {
    if (mirror.isOnDemand && mailboxList.find(mirror.mailbox)) continue;
    const isMade = await tryToChange(run, async () => {
      await mailboxList.ensure(mirror.mailbox);
      outcome.created.add(mirror.mailbox);
      if (isChosen(run.account, [mirror.mailbox, mirror.folder])) mirror.isOnDemand = undefined;
      run.record.save();
    });
    if (isMade) made++;
    else for (const step of executor.remaining((step) => needsMailbox(step, mirror))) executor.skip(step);
  }
  return made;
}

function updatedEntry(executor: PlanExecutor, step: Step): SyncEntry {
  const { file, message, baseMirror } = step;
  if (message?.mirror.role === "trash") return trashedEntry(executor, step, message.remote.uid);
  return executor.entryFor(step, (file ?? message)?.mirror ?? baseMirror);
}

async function updateEntries(executor: PlanExecutor): Promise<void> {
  const { log, run } = executor;
  const steps = executor.remaining(({ action }) => action === "record" || action === "forget");
  for (const batch of slicesOf(steps, LOG_BATCH_SIZE)) {
    log.put(batch.filter(({ action }) => action === "record").map((step) => updatedEntry(executor, step)));
    log.drop(batch.flatMap(({ action, entry }) => (action === "forget" && entry) || []));
    executor.complete(batch);
    if (run.context.pacer.due) await run.context.pacer.pause({ label: "Saving", done: 0 });
  }
}

/** After this, a file with no entry is a new one to upload, and a message with no entry is not in the folder. */
function recordAsInitialized({ context, record, mailboxList }: SyncRun, plan: Plan): void {
  for (const { mirror } of plan.active) {
    if (!context.store.hasFolder(`+${mirror.folder}`)) continue;
    mirror.isInitialized = true;
    mirror.sequenceSettings ??= sequenceSettingsOf(context.store);
    if (mirror.backlog) mirror.backlog.isCompared = true;
    if (mailboxList.find(mirror.mailbox)) mirror.isToBeCreated = undefined;
  }
  record.save();
}

/** Drops mirrors, and deletes mailboxes, that this pass found empty. Returns how many mirrors were dropped. */
async function endMirrors(run: SyncRun, plan: Plan): Promise<number> {
  const { client, outcome, record } = run;
  const isEmptied = (mirror: Mirror): boolean => !plan.changed.has(mirror);
  const ended = plan.mirrorsToEnd.filter(
    (mirror) => !plan.steps.some(({ baseMirror }) => baseMirror === mirror),
  );
  for (const mirror of plan.mailboxesToDelete.filter(isEmptied)) {
    // A server may refuse to delete a mailbox that another connection has open.
    run.pool.closeExtras();
    await tryToChange(run, async () => {
      if (await deleteIfEmpty(client, mirror.mailbox)) outcome.deleted.add(mirror.mailbox);
    });
    // A mailbox that is still there gets a new folder.
    ended.push(mirror);
  }
  await record.keepOnly(record.mirrors.filter((mirror) => !ended.includes(mirror)));
  return ended.length;
}

/** Returns whether anything changed, in which case another pass is needed. */
export async function applyPlan(run: SyncRun, plan: Plan): Promise<boolean> {
  const { pacer } = run.context;
  const executor = new PlanExecutor(run, await run.record.log(), plan.steps);
  updateStamps(run, plan);
  // A later pass deletes the mailbox, and must know that the user intended it.
  for (const { folder } of plan.mailboxesToDelete) logRemoval(run.context.store, folder, WHOLE_FOLDER);
  const made = await createMissing(executor, plan);
  const stages = [
    verifyRemote,
    expungeDuplicates,
    removeDuplicateFiles,
    storeRemoteFlags,
    storeLocalFlags,
    updateEntries,
    moveRemote,
    refileLocal,
    trashRemote,
    unlabel,
    removeLocal,
    () => recordAsInitialized(run, plan),
    download,
    // Last, because a full account refuses it and so ends the run.
    upload,
  ];
  for (const stage of stages) {
    if (pacer.due) await pacer.pause({ label: "Syncing", done: 0 });
    await stage(executor);
  }
  const ended = await endMirrors(run, plan);
  run.record.save();
  return executor.completed + made + ended > 0 || executor.hasDeferred;
}
