// A run of sync is a series of passes. Each detects changes on both sides, makes a plan and executes it.

import { forgetRemovals, readRemovals } from "../mail/filing/removal-log.ts";
import { applyPlan } from "./apply/apply.ts";
import { detectChanges } from "./detect/detect.ts";
import { MailboxList } from "./mailbox-list.ts";
import { updateMirrors } from "./mirrors.ts";
import { Outcome } from "./outcome.ts";
import { makePlan, type Plan } from "./plan/plan.ts";
import { tally } from "./plan/tally.ts";
import { RecordLost } from "./record/record.ts";
import type { SyncRun } from "./run.ts";

/** A run ends with a pass that finds nothing to do, or after this many if the two sides keep changing. */
const MAX_PASSES = 8;
/** For this many passes, defer deletes and uploads if either side changed during the scan. */
const DEFERRING_PASSES = 2;

function countPlan({ outcome }: SyncRun, plan: Plan): void {
  tally(outcome, plan.steps);
  for (const { mailbox } of plan.mailboxesToCreate) outcome.created.add(mailbox);
  for (const { mailbox } of plan.mailboxesToDelete) outcome.deleted.add(mailbox);
}

/** Returns whether another pass is needed. */
async function makePass(run: SyncRun, mayDefer: boolean): Promise<boolean> {
  const { record, options, outcome } = run;
  outcome.problems.clear();
  await run.mailboxList.refresh();
  await updateMirrors(run);
  const changeSet = await detectChanges(run);
  if (!changeSet) return false;

  const wasRemovedInTmh = readRemovals(record.directory);
  const plan = await makePlan(changeSet, { options, pacer: run.context.pacer, mayDefer, wasRemovedInTmh });
  outcome.stops = plan.stops;
  if (!options.dryRun) return ((await applyPlan(run, plan)) || plan.hasDeferred) && !outcome.hasYielded;
  if (!plan.hasDeferred) countPlan(run, plan);
  return plan.hasDeferred;
}

/** One run, on a connection that is logged in. */
export async function runSync(given: Pick<SyncRun, "context" | "account" | "options" | "client" | "record">) {
  const { record, options, client } = given;
  const run: SyncRun = {
    ...given,
    mailboxList: new MailboxList(client),
    outcome: new Outcome(),
    fetchCache: new Map(),
  };
  await record.withLock(async () => {
    for (let pass = 1; pass <= MAX_PASSES; pass++) {
      try {
        if (!(await makePass(run, pass <= DEFERRING_PASSES))) break;
      } catch (error) {
        if (!(error instanceof RecordLost)) throw error;
      }
    }
    if (options.dryRun) return;
    await record.prune();
    record.save();
    const { stops, problems, hasYielded } = run.outcome;
    if (stops.length + problems.size === 0 && !hasYielded) record.noteCompleteSync();
    if (record.mirrors.every(({ mailboxStamp }) => mailboxStamp)) forgetRemovals(record.directory);
  });
  return run;
}
