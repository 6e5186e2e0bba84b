// Carrying out a plan, in an order after any part of which the next pass can tell where things stand.

import { noteRemoval, WHOLE_FOLDER } from "../../mail/filing/removal-log.ts";
import { deleteIfEmpty } from "../../net/imap/mailboxes.ts";
import type { Step } from "../plan/decide.ts";
import type { Plan } from "../plan/plan.ts";
import type { Entry } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import { orProblem, type Run } from "../run.ts";
import { marksHome } from "../survey/folder-stamps.ts";
import { Doing } from "./doing.ts";
import { download } from "./download.ts";
import { markHere, refileHere, removeHere, removeSpareFiles } from "./here.ts";
import { expungeSpares, markThere, moveThere, trashedEntry, trashThere, unlabel } from "./there.ts";
import { upload } from "./upload.ts";

/** A few milliseconds' worth of entries. */
const WRITTEN_TOGETHER = 1000;

function updateStamps({ context, record }: Run, plan: Plan): void {
  for (const mirror of plan.disturbed) {
    // A directory's stamp never returns to an earlier value, but the others can.
    mirror.folderStamp &&= { directory: mirror.folderStamp.directory };
    mirror.mailboxStamp = undefined;
  }
  for (const { mirror, folderStamp, mailboxStamp } of plan.agreed) {
    Object.assign(mirror, { folderStamp, mailboxStamp, backlog: undefined, withheld: undefined });
    mirror.marksKeptIn = marksHome(context.store);
  }
  record.save();
}

/** Returns how many were made. The steps that need one which could not be made fail by themselves. */
async function createMissing(run: Run, plan: Plan): Promise<number> {
  const { context, server, outcome } = run;
  let made = 0;
  for (const { folder } of plan.foldersToCreate) {
    made += Number(await orProblem(run, () => void context.store.ensureFolder(`+${folder}`)));
  }
  for (const mirror of plan.mailboxesToCreate) {
    const isMade = await orProblem(run, async () => {
      await server.ensure(mirror.mailbox);
      outcome.created.add(mirror.mailbox);
    });
    made += Number(isMade);
  }
  return made;
}

function agreedEntry(doing: Doing, step: Step): Entry {
  const { file, message, agreedAt } = step;
  if (message?.mirror.role === "trash") return trashedEntry(doing, step, message.copy.uid);
  return doing.entryFor(step, (file ?? message)?.mirror ?? agreedAt);
}

async function writeDown(doing: Doing): Promise<void> {
  const { ledger, run } = doing;
  const steps = doing.remaining(({ action }) => action === "agree" || action === "forget");
  for (let done = 0; done < steps.length; done += WRITTEN_TOGETHER) {
    const lot = steps.slice(done, done + WRITTEN_TOGETHER);
    ledger.put(lot.filter(({ action }) => action === "agree").map((step) => agreedEntry(doing, step)));
    ledger.drop(lot.flatMap(({ action, entry }) => (action === "forget" && entry) || []));
    doing.complete(lot);
    if (run.context.pacer.due) await run.context.pacer.pause({ label: "Saving", done, total: steps.length });
  }
}

/** From here on, a file that no entry names is newly filed, and a message that none names is not here. */
function noteBegun({ context, record, server }: Run, plan: Plan): void {
  for (const { mirror } of plan.active) {
    if (!context.store.hasFolder(`+${mirror.folder}`)) continue;
    mirror.isBegun = true;
    mirror.marksKeptIn ??= marksHome(context.store);
    if (mirror.backlog) mirror.backlog.isCompared = true;
    if (server.find(mirror.mailbox)) mirror.isToBeCreated = undefined;
  }
  record.save();
}

/** Only once a pass has seen that none of their mail is left. Returns how many have ended. */
async function endMirrors(run: Run, plan: Plan): Promise<number> {
  const { client, outcome, record } = run;
  const isEmptied = (mirror: Mirror): boolean => !plan.disturbed.has(mirror);
  const ended = plan.mirrorsToEnd.filter((mirror) => !plan.steps.some(({ agreedAt }) => agreedAt === mirror));
  for (const mirror of plan.mailboxesToDelete.filter(isEmptied)) {
    await orProblem(run, async () => {
      if (await deleteIfEmpty(client, mirror.mailbox)) outcome.deleted.add(mirror.mailbox);
    });
    // A mailbox that is still there gets a new folder.
    ended.push(mirror);
  }
  await record.keepOnly(record.mirrors.filter((mirror) => !ended.includes(mirror)));
  return ended.length;
}

/** Returns whether anything was done, so that another pass has something new to look at. */
export async function applyPlan(run: Run, plan: Plan): Promise<boolean> {
  const { pacer } = run.context;
  const doing = new Doing(run, await run.record.ledger(), plan.steps);
  updateStamps(run, plan);
  // The pass that deletes the mailbox is a later one, and must know that this was meant.
  for (const { folder } of plan.mailboxesToDelete) noteRemoval(run.context.store, folder, WHOLE_FOLDER);
  const made = await createMissing(run, plan);
  const stages = [
    expungeSpares,
    removeSpareFiles,
    markThere,
    markHere,
    writeDown,
    moveThere,
    refileHere,
    trashThere,
    unlabel,
    removeHere,
    () => noteBegun(run, plan),
    upload,
    download,
  ];
  for (const stage of stages) {
    if (pacer.due) await pacer.pause({ label: "Syncing", done: 0 });
    await stage(doing);
  }
  const ended = await endMirrors(run, plan);
  run.record.save();
  return doing.completed + made + ended > 0 || doing.hasLostTrack;
}
