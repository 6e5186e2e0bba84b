import { forgetRemovals, readRemovals } from "../mail/filing/removal-log.ts";
import { AccountRefusal } from "../net/imap/errors.ts";
import { ExtraConnectionLost } from "../net/imap/pool.ts";
import { applyPlan } from "./apply/apply.ts";
import { detectChanges } from "./detect/detect.ts";
import { findEditedFiles } from "./detect/edited-files.ts";
import { findProfileEdit, profileStamp } from "./detect/profile-edit.ts";
import { waitForRefiles } from "./detect/refiles.ts";
import { fetchArrivals, fetchFirstPage } from "./inbox-first.ts";
import { MailboxList } from "./mailbox-list.ts";
import { updateMirrors } from "./mirrors.ts";
import type { Outcome } from "./outcome.ts";
import { makePlan, type Plan } from "./plan/plan.ts";
import { tally } from "./plan/tally.ts";
import { RecordLost } from "./record/record.ts";
import { suspendUnusedRecords } from "./record/suspend.ts";
import { type SyncRun, tryOrReport } from "./run.ts";
import { reportSharedMailboxes } from "./unusable-mailboxes.ts";

/** A run ends with a pass that finds nothing to do, or after this many if the two sides keep changing. */
const MAX_PASSES = 8;
/** For this many passes, defer deletes and uploads if either side changed during the scan. */
const DEFERRING_PASSES = 2;

/** How long a run waits for another program to finish a refile. */
const REFILE_WAIT_MS = 20_000;

const DOUBTED_REMOVALS =
  "the profile has been edited, and may have lacked -sync, so mail that was deleted outside tmh is kept";

function countPlan({ outcome, mailboxList }: SyncRun, plan: Plan): void {
  tally(outcome, plan.steps);
  for (const { mailbox } of plan.mailboxesToCreate) {
    if (!mailboxList.find(mailbox)) outcome.created.add(mailbox);
  }
  for (const { mailbox } of plan.mailboxesToDelete) outcome.deleted.add(mailbox);
}

/** Returns whether another pass is needed. */
async function makePass(run: SyncRun, mayDefer: boolean): Promise<boolean> {
  const { record, options, outcome } = run;
  outcome.problems.clear();
  await run.mailboxList.refresh();
  await updateMirrors(run);
  const profile = profileStamp(run);
  const profileEdit = findProfileEdit(run, profile);
  if (!profileEdit) record.profile = profile;
  const changeSet = await detectChanges(run);
  if (!changeSet) {
    record.profile = profile;
    return false;
  }

  const removals = readRemovals(record.directory);
  const { pacer } = run.context;
  const plan = await makePlan(changeSet, { options, pacer, mayDefer, removals, profileEdit });
  outcome.stops = plan.stops;
  if (plan.whyWaiting) outcome.problems.add(plan.whyWaiting);
  if (plan.steps.some(({ isInDoubt }) => isInDoubt)) run.context.warn(DOUBTED_REMOVALS);
  else if (plan.isConclusive) record.profile = profile;
  if (!options.dryRun) return ((await applyPlan(run, plan)) || plan.hasDeferred) && !outcome.hasYielded;
  if (!plan.hasDeferred) countPlan(run, plan);
  return plan.hasDeferred;
}

async function fetchInboxFirst(run: SyncRun): Promise<void> {
  const { dryRun, newestFirst, inboxWithArrivals } = run.options;
  if (dryRun || !newestFirst) return;
  // The pass that follows meets any problem again, and reports it.
  await tryOrReport(run, () =>
    inboxWithArrivals ? fetchArrivals(run, inboxWithArrivals) : fetchFirstPage(run),
  );
}

async function makePasses(run: SyncRun): Promise<void> {
  const refileDeadlineMs = Date.now() + REFILE_WAIT_MS;
  for (let pass = 1; pass <= MAX_PASSES; pass++) {
    await waitForRefiles(run, refileDeadlineMs);
    try {
      if (pass === 1) {
        await fetchInboxFirst(run);
        await findEditedFiles(run);
      }
      if (!(await makePass(run, pass <= DEFERRING_PASSES))) break;
    } catch (error) {
      if (error instanceof AccountRefusal) return void run.outcome.problems.add(error.message);
      if (error instanceof ExtraConnectionLost) {
        // The pass starts again on the first connection alone, so this happens only once.
        run.pool.closeExtras();
        pass--;
      } else if (!(error instanceof RecordLost)) {
        throw error;
      }
      run.fetchCache.clear();
      run.listings.clear();
    }
  }
  await reportSharedMailboxes(run);
}

/** One run, on a connection that is logged in. It adds to `outcome`, which may be that of an interrupted run. */
export async function runSync(
  given: Pick<SyncRun, "context" | "account" | "options" | "pool" | "record">,
  outcome: Outcome,
): Promise<SyncRun> {
  const { context, record, options } = given;
  const { client } = given.pool;
  const run: SyncRun = {
    ...given,
    client,
    mailboxList: new MailboxList(client),
    outcome,
    fetchCache: new Map(),
    listings: new Map(),
    denied: new Set(),
  };
  await record.withLock(async () => {
    if (!options.dryRun) await suspendUnusedRecords(context.store);
    await makePasses(run);
    if (options.dryRun) return;
    await record.prune();
    const isComplete = outcome.stops.length + outcome.problems.size === 0 && !outcome.hasYielded;
    if (isComplete) record.forgetDenialsExcept(run.denied);
    record.save();
    if (isComplete) record.noteCompleteSync();
    if (record.mirrors.every(({ mailboxStamp, ignored }) => mailboxStamp || ignored))
      forgetRemovals(record.directory);
  });
  return run;
}
