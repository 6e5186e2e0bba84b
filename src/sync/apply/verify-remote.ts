// The last check before the server's messages are changed.

import { groupBy } from "../../base/collections.ts";
import { NOT_SENT } from "../../net/imap/fetch.ts";
import { ALL_FLAGS, DELETED } from "../../net/imap/flags.ts";
import { searchAmong } from "../../net/imap/listing.ts";
import type { SelectedMailbox } from "../../net/imap/selected-mailbox.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { RemoteMessage } from "../detect/change-set.ts";
import { recordUnfetched } from "../detect/unfetched.ts";
import { verifyUids } from "../detect/verify.ts";
import type { Step } from "../plan/decide.ts";
import type { Mirror } from "../record/mirror.ts";
import type { PlanExecutor } from "./executor.ts";

function leavesMailbox({ action }: Step): boolean {
  return action === "move" || action === "trash" || action === "unlabel";
}

/** Whether the mailbox lets us do what the steps need. If not, they are planned again with that knowledge. */
function checkRights(
  executor: PlanExecutor,
  mirror: Mirror,
  mailbox: SelectedMailbox,
  steps: readonly Step[],
): boolean {
  const { deniedFlags } = mailbox;
  const isDenied = (step: Step): boolean =>
    !!((step.remoteChanges | (leavesMailbox(step) ? DELETED : 0)) & deniedFlags);
  if (mirror.role === "all" || !steps.some(isDenied)) return true;
  const what = deniedFlags === (ALL_FLAGS | DELETED) ? "is read-only" : "allows only some changes";
  executor.run.context.warn(`${mirror.mailbox} ${what}, so what it will not take stays in +${mirror.folder}`);
  mirror.deniedFlags = deniedFlags;
  for (const step of steps) executor.defer(step);
  return false;
}

async function verifyBatch(
  executor: PlanExecutor,
  mailbox: SelectedMailbox,
  batch: readonly { step: Step; message: RemoteMessage }[],
): Promise<void> {
  const { run, log } = executor;
  // A message that has a hash was identified in this pass.
  const unverified = batch.flatMap(({ step, message }) =>
    step.entry && message.hash === undefined ? { step, message, entry: step.entry } : [],
  );
  const mirror = unverified[0]?.message.mirror;
  if (!mirror) return;
  const expected = unverified.map(({ entry, message }) => ({
    hash: entry.hash,
    remote: entry.remote ?? message.remote,
  }));
  const verdicts = await verifyUids(run, mirror, mailbox, expected);
  const unfetched = NumberSet.of(
    [...verdicts].flatMap(([uid, verdict]) => (verdict === "unfetched" ? uid : [])),
  );
  const stillPresent = await searchAmong(run.client, unfetched);
  for (const { step, message, entry } of unverified) {
    const { uid } = message.remote;
    if (stillPresent.has(uid)) {
      recordUnfetched(run, message, NOT_SENT);
      executor.skip(step);
    } else if (verdicts.get(uid) !== "same") {
      // An earlier release stored the notice as if it were the message, so the entry is wrong.
      if (verdicts.get(uid) === "notice") log.drop([entry]);
      executor.defer(step);
    }
  }
}

/** Before anything is changed: checks our rights, and each UID that is to be moved, trashed or expunged. */
export async function verifyRemote(executor: PlanExecutor): Promise<void> {
  const changes = executor
    .remaining(() => true)
    .flatMap((step) => {
      const own = leavesMailbox(step) || step.remoteChanges ? step.message : undefined;
      return [own, step.duplicateMessage].flatMap((message) => (message ? { step, message } : []));
    });
  for (const [mirror, group] of groupBy(changes, ({ message }) => message.mirror)) {
    const steps = group.map(({ step }) => step);
    const leaving = group.filter(
      ({ step, message }) => leavesMailbox(step) || message === step.duplicateMessage,
    );
    await executor.attempt(steps, async () => {
      const { client, mailboxList, context } = executor.run;
      const mailbox = await mailboxList.open(
        client,
        mirror.mailbox,
        "write",
        group[0]?.message.remote.uidValidity,
      );
      if (!checkRights(executor, mirror, mailbox, steps)) return;
      for (const batch of mailbox.batchesOf(leaving)) {
        await context.pacer.pause({ label: "Comparing with the server", done: 0 });
        await verifyBatch(executor, mailbox, batch);
      }
    });
  }
}
