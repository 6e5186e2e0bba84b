// The steps that change the server's messages.

import { groupBy } from "../../base/collections.ts";
import type { CopyUid, SelectedMailbox } from "../../net/imap/selected-mailbox.ts";
import type { RemoteMessage } from "../detect/change-set.ts";
import type { Step } from "../plan/decide.ts";
import { type SyncEntry, TRASH } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import type { PlanExecutor, StepWith } from "./executor.ts";

type RemoteStep = StepWith<"message">;

/** Selects the mailbox of each group of steps, and calls `work` with as many as fit in one command. */
async function inMailboxBatches<Kind extends Step>(
  executor: PlanExecutor,
  steps: readonly Kind[],
  messageOf: (step: Kind) => RemoteMessage | undefined,
  work: (mailbox: SelectedMailbox, batch: Kind[], uids: number[]) => Promise<void>,
): Promise<void> {
  const { client, mailboxList, context } = executor.run;
  const progress = { label: "Telling the server", done: 0, total: steps.length };
  for (const [mirror, group] of groupBy(steps, (step) => messageOf(step)?.mirror)) {
    const uidValidity = group[0] && messageOf(group[0])?.remote.uidValidity;
    if (!mirror) continue;
    await executor.attempt(group, async () => {
      const mailbox = await mailboxList.open(client, mirror.mailbox, "write", uidValidity);
      for (const batch of mailbox.batchesOf(group)) {
        await context.pacer.pause(progress);
        const uids = batch.flatMap((step) => messageOf(step)?.remote.uid ?? []);
        await work(mailbox, batch, uids);
        progress.done += batch.length;
      }
    });
  }
}

const ownMessage = ({ message }: Step): RemoteMessage | undefined => message;

/** On Gmail, expunging only removes a label. An upload that duplicates the provider's copy has to be trashed. */
function isSafeToExpunge({ duplicateMessage, message }: Step): boolean {
  const [duplicateId, keptId] = [duplicateMessage?.remote.gmailId, message?.remote.gmailId];
  return !duplicateId || !keptId || duplicateId === keptId || duplicateMessage?.mirror !== message?.mirror;
}

/** Removes the second copies that interrupted steps left. One in Gmail's All Mail stays: every message is there. */
export async function expungeDuplicates(executor: PlanExecutor): Promise<void> {
  const duplicate = ({ duplicateMessage }: Step): RemoteMessage | undefined => duplicateMessage;
  const steps = executor.remaining(
    ({ duplicateMessage }) => duplicateMessage && duplicateMessage.mirror.role !== "all",
  );
  const groups = groupBy(steps, isSafeToExpunge);
  await inMailboxBatches(executor, groups.get(true) ?? [], duplicate, (mailbox, _batch, uids) =>
    mailbox.expunge(uids),
  );
  await inMailboxBatches(executor, groups.get(false) ?? [], duplicate, async (mailbox, _batch, uids) => {
    await mailbox.move(uids, await executor.run.mailboxList.ensure(TRASH));
  });
}

export async function storeRemoteFlags(executor: PlanExecutor): Promise<void> {
  const steps = executor.remaining(({ remoteChanges }) => remoteChanges);
  for (const group of groupBy(
    steps,
    ({ flags, remoteChanges }) => `${flags & remoteChanges} ${remoteChanges}`,
  ).values()) {
    const { flags = 0, remoteChanges = 0 } = group[0] ?? {};
    await inMailboxBatches(executor, group, ownMessage, (mailbox, _batch, uids) =>
      mailbox.storeFlags(uids, flags, remoteChanges),
    );
  }
}

/** The entry to write before a move. It keeps the old file's details even if the file has been removed. */
function movingEntry(executor: PlanExecutor, step: RemoteStep, to: string): SyncEntry {
  const pending = { step: "move" as const, to, fromUid: executor.run.mailboxList.uidNext(to) };
  return executor.entryFor(step, step.message.mirror, { file: step.file?.info ?? step.entry?.file, pending });
}

export function trashedEntry(executor: PlanExecutor, step: Step, fromUid: number): SyncEntry {
  const pending = { step: "trashed" as const, fromUid, atMs: Date.now() };
  return executor.entryFor(step, step.baseMirror, { mailbox: TRASH, sent: undefined, pending });
}

/** Gmail has no archive to move to or from: a message is archived by losing its label. */
async function transfer(
  mailbox: SelectedMailbox,
  uids: number[],
  from: Mirror,
  to: Mirror,
): Promise<CopyUid> {
  if (from.role === "all") return mailbox.copy(uids, to.mailbox);
  if (to.role !== "all" || from.role === "trash") return mailbox.move(uids, to.mailbox);
  await mailbox.expunge(uids);
  return undefined;
}

/** Without COPYUID the entry stays pending, and the next pass finds the moved message. */
export async function moveRemote(executor: PlanExecutor): Promise<void> {
  const { log } = executor;
  const steps = executor.remainingWith(["file", "message"], ({ action }) => action === "move");
  log.put(steps.map((step) => movingEntry(executor, step, step.file.mirror.mailbox)));
  for (const [target, group] of groupBy(steps, ({ file }) => file.mirror)) {
    await inMailboxBatches(executor, group, ownMessage, async (mailbox, batch, uids) => {
      const copyUid = await transfer(mailbox, uids, batch[0]?.message.mirror ?? target, target);
      const moved = batch.flatMap((step) => {
        const uid = copyUid?.uids.get(step.message.remote.uid);
        const entry = executor.entryFor(step, target);
        if (target.isOnDemand) return entry;
        return copyUid && uid
          ? { ...entry, remote: { ...entry.remote, uidValidity: copyUid.uidValidity, uid } }
          : [];
      });
      log.put(moved);
      executor.complete(batch);
    });
  }
}

export async function trashRemote(executor: PlanExecutor): Promise<void> {
  const { log } = executor;
  const { mailboxList } = executor.run;
  const steps = executor.remainingWith(["message"], ({ action }) => action === "trash");
  await inMailboxBatches(executor, steps, ownMessage, async (mailbox, batch, uids) => {
    const trash = await mailboxList.ensure(TRASH);
    log.put(batch.map((step) => movingEntry(executor, step, TRASH)));
    await mailbox.move(uids, trash);
    log.put(batch.map((step) => trashedEntry(executor, step, mailboxList.uidNext(TRASH))));
    executor.complete(batch);
  });
}

export async function unlabel(executor: PlanExecutor): Promise<void> {
  const steps = executor.remaining(({ action }) => action === "unlabel");
  await inMailboxBatches(executor, steps, ownMessage, async (mailbox, batch, uids) => {
    if (batch[0]?.message?.mirror.role !== "all") await mailbox.expunge(uids);
    executor.log.drop(batch.flatMap(({ entry }) => entry ?? []));
    executor.complete(batch);
  });
}
