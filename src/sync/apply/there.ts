// The steps that change the server's messages.

import { groupBy } from "../../base/collections.ts";
import type { OpenMailbox, Placed } from "../../net/imap/open-mailbox.ts";
import type { Step } from "../plan/decide.ts";
import { type Entry, TRASH } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import type { RemoteMessage } from "../survey/survey.ts";
import type { Doing, StepWith } from "./doing.ts";

type ServerStep = StepWith<"message">;

/** Opens the mailbox of each group of steps, and gives `work` as many at a time as one command can take. */
async function inLots<Kind extends Step>(
  doing: Doing,
  steps: readonly Kind[],
  messageOf: (step: Kind) => RemoteMessage | undefined,
  work: (mailbox: OpenMailbox, lot: Kind[], uids: number[]) => Promise<void>,
): Promise<void> {
  const { server, context } = doing.run;
  const progress = { label: "Telling the server", done: 0, total: steps.length };
  for (const [mirror, group] of groupBy(steps, (step) => messageOf(step)?.mirror)) {
    const validity = group[0] && messageOf(group[0])?.copy.validity;
    if (!mirror) continue;
    await doing.attempt(group, async () => {
      const mailbox = await server.open(mirror.mailbox, "write", validity);
      for (const lot of mailbox.lotsOf(group)) {
        await context.pacer.pause(progress);
        const uids = lot.flatMap((step) => messageOf(step)?.copy.uid ?? []);
        await work(mailbox, lot, uids);
        progress.done += lot.length;
      }
    });
  }
}

const ownMessage = ({ message }: Step): RemoteMessage | undefined => message;

/** On Gmail, an upload that the provider's copy replaces is a message of its own, and not just a label. */
function isMerelyCopy({ spareMessage, message }: Step): boolean {
  const [spareId, keptId] = [spareMessage?.copy.gmailId, message?.copy.gmailId];
  return !spareId || !keptId || spareId === keptId || spareMessage?.mirror !== message?.mirror;
}

/** The survey has seen the other copy of each. Nothing leaves Gmail's All Mail but by way of the trash. */
export async function expungeSpares(doing: Doing): Promise<void> {
  const spare = ({ spareMessage }: Step): RemoteMessage | undefined => spareMessage;
  const steps = doing.remaining(({ spareMessage }) => spareMessage && spareMessage.mirror.role !== "all");
  const groups = groupBy(steps, isMerelyCopy);
  await inLots(doing, groups.get(true) ?? [], spare, (mailbox, _lot, uids) => mailbox.expunge(uids));
  await inLots(doing, groups.get(false) ?? [], spare, async (mailbox, _lot, uids) => {
    await mailbox.move(uids, await doing.run.server.ensure(TRASH));
  });
}

export async function markThere(doing: Doing): Promise<void> {
  const steps = doing.remaining(({ changedThere }) => changedThere);
  for (const group of groupBy(
    steps,
    ({ flags, changedThere }) => `${flags & changedThere} ${changedThere}`,
  ).values()) {
    const { flags = 0, changedThere = 0 } = group[0] ?? {};
    await inLots(doing, group, ownMessage, (mailbox, _lot, uids) => mailbox.mark(uids, flags, changedThere));
  }
}

/** What is noted before a move. It keeps the file's note even if the file has gone, since it was ours. */
function movingEntry(doing: Doing, step: ServerStep, to: string): Entry {
  const pending = { step: "move" as const, to, fromUid: doing.run.server.nextUid(to) };
  return doing.entryFor(step, step.message.mirror, { file: step.file?.note ?? step.entry?.file, pending });
}

export function trashedEntry(doing: Doing, step: Step, fromUid: number): Entry {
  const pending = { step: "trashed" as const, fromUid, atMs: Date.now() };
  return doing.entryFor(step, step.agreedAt, { mailbox: TRASH, sent: undefined, pending });
}

/** Gmail has no archive to move to or from: a message is archived by losing its label. */
async function transfer(mailbox: OpenMailbox, uids: number[], from: Mirror, to: Mirror): Promise<Placed> {
  if (from.role === "all") return mailbox.copy(uids, to.mailbox);
  if (to.role !== "all" || from.role === "trash") return mailbox.move(uids, to.mailbox);
  await mailbox.expunge(uids);
  return undefined;
}

/** Where the server does not say what became of a message, the note stays, and the next pass finds it. */
export async function moveThere(doing: Doing): Promise<void> {
  const { ledger } = doing;
  const steps = doing.remainingWith(["file", "message"], ({ action }) => action === "move");
  ledger.put(steps.map((step) => movingEntry(doing, step, step.file.mirror.mailbox)));
  for (const [target, group] of groupBy(steps, ({ file }) => file.mirror)) {
    await inLots(doing, group, ownMessage, async (mailbox, lot, uids) => {
      const placed = await transfer(mailbox, uids, lot[0]?.message.mirror ?? target, target);
      const arrived = lot.flatMap((step) => {
        const uid = placed?.uids.get(step.message.copy.uid);
        const entry = doing.entryFor(step, target);
        return placed && uid ? { ...entry, copy: { ...entry.copy, validity: placed.validity, uid } } : [];
      });
      ledger.put(arrived);
      doing.complete(lot);
    });
  }
}

export async function trashThere(doing: Doing): Promise<void> {
  const { ledger } = doing;
  const { server } = doing.run;
  const steps = doing.remainingWith(["message"], ({ action }) => action === "trash");
  await inLots(doing, steps, ownMessage, async (mailbox, lot, uids) => {
    const trash = await server.ensure(TRASH);
    ledger.put(lot.map((step) => movingEntry(doing, step, TRASH)));
    await mailbox.move(uids, trash);
    ledger.put(lot.map((step) => trashedEntry(doing, step, server.nextUid(TRASH))));
    doing.complete(lot);
  });
}

export async function unlabel(doing: Doing): Promise<void> {
  const steps = doing.remaining(({ action }) => action === "unlabel");
  await inLots(doing, steps, ownMessage, async (mailbox, lot, uids) => {
    if (lot[0]?.message?.mirror.role !== "all") await mailbox.expunge(uids);
    doing.ledger.drop(lot.flatMap(({ entry }) => entry ?? []));
    doing.complete(lot);
  });
}
