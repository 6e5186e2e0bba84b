// A run of sync is a series of passes. Each looks at both sides, makes a plan and carries it out.

import { forgetRemovals, readRemovals } from "../mail/filing/removal-log.ts";
import { applyPlan } from "./apply/apply.ts";
import { chooseMirrors } from "./mirrors.ts";
import { Outcome } from "./outcome.ts";
import { makePlan, type Plan } from "./plan/plan.ts";
import { tally } from "./plan/tally.ts";
import { RecordLost } from "./record/record.ts";
import type { Run } from "./run.ts";
import { ServerView } from "./server-view.ts";
import { surveyAccount } from "./survey/look.ts";

/** The last pass of a run is one that finds nothing to do, unless both sides keep changing for this many. */
const MOST_PASSES = 8;
/** So many passes put off what a change under their eyes has made doubtful. A busy server must not stop it all. */
const PATIENT_PASSES = 2;

function countPlan({ outcome }: Run, plan: Plan): void {
  tally(outcome, plan.steps);
  for (const { mailbox } of plan.mailboxesToCreate) outcome.created.add(mailbox);
  for (const { mailbox } of plan.mailboxesToDelete) outcome.deleted.add(mailbox);
}

/** Returns whether another pass is needed. */
async function makePass(run: Run, isPatient: boolean): Promise<boolean> {
  const { record, choices, outcome } = run;
  outcome.problems.clear();
  await run.server.refresh();
  await record.keepOnly(await chooseMirrors(run));
  const survey = await surveyAccount(run);
  if (!survey) return false;

  const wasRemovedInTmh = readRemovals(record.directory);
  const plan = await makePlan(survey, { choices, pacer: run.context.pacer, isPatient, wasRemovedInTmh });
  outcome.stops = plan.stops;
  if (!choices.dryRun) return ((await applyPlan(run, plan)) || plan.isHolding) && !outcome.isUnfinished;
  if (!plan.isHolding) countPlan(run, plan);
  return plan.isHolding;
}

/** One run, on a connection that is logged in. */
export async function runSync(given: Pick<Run, "context" | "account" | "choices" | "client" | "record">) {
  const { record, choices, client } = given;
  const run: Run = { ...given, server: new ServerView(client), outcome: new Outcome(), learnt: new Map() };
  await record.whileOpen(async () => {
    for (let pass = 1; pass <= MOST_PASSES; pass++) {
      try {
        if (!(await makePass(run, pass <= PATIENT_PASSES))) break;
      } catch (error) {
        if (!(error instanceof RecordLost)) throw error;
      }
    }
    if (choices.dryRun) return;
    await record.tidy();
    if (record.mirrors.every(({ mailboxStamp }) => mailboxStamp)) forgetRemovals(record.directory);
  });
  return run;
}
