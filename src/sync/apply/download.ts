import { groupBy } from "../../base/collections.ts";
import { batchesOf, fetchBatch, NOT_SENT } from "../../net/imap/fetch.ts";
import { isBacklog, type Mirror } from "../record/mirror.ts";
import type { Run, SyncProgress } from "../run.ts";
import { noteWithheld } from "../survey/withheld.ts";
import { Arrivals, type Wanted } from "./arrivals.ts";
import type { Doing, StepWith } from "./doing.ts";
import { chooseNumbers } from "./numbering.ts";

type Download = StepWith<"message">;

/** Describes the messages lot by lot, so that the first of 100,000 need not wait for the sizes of the last. */
async function* batchesFor(doing: Doing, mirror: Mirror, steps: Download[], numbers: Map<number, number>) {
  const { run } = doing;
  const newestFirst = run.choices.newestFirst === true;
  const ordered = steps.toSorted(
    (a, b) => (a.message.copy.uid - b.message.copy.uid) * (newestFirst ? -1 : 1),
  );
  const mailbox = await run.server.open(mirror.mailbox, "read", ordered[0]?.message.copy.validity);
  for (const lot of mailbox.lotsOf(ordered)) {
    const described = await mailbox.describe(lot.map(({ message }) => message.copy.uid));
    const wanted = lot.flatMap((step): Wanted[] => {
      const description = described.get(step.message.copy.uid);
      if (!description) noteWithheld(run, step.message, NOT_SENT);
      return description ? [{ ...description, step, number: numbers.get(description.uid) ?? 1 }] : [];
    });
    yield* batchesOf(wanted);
  }
}

async function fetchInto(
  run: Run,
  arrivals: Arrivals,
  batch: Wanted[],
  progress: SyncProgress,
): Promise<void> {
  const { pacer } = run.context;
  const withheld = await fetchBatch(run.client, batch, async (wanted, content) => {
    await arrivals.add(wanted, content);
    progress.done++;
    if (pacer.due) await pacer.pause(progress);
  });
  for (const { message, cause } of withheld) noteWithheld(run, message.step.message, cause);
}

async function downloadTo(doing: Doing, mirror: Mirror, steps: Download[]): Promise<void> {
  const { run, ledger } = doing;
  const { context, choices, outcome } = run;
  const folder = context.store.folder(`+${mirror.folder}`);
  const messages = steps.map(({ message }) => message);
  const numbers = chooseNumbers(mirror, folder.numbers(), ledger.all(), messages);
  const progress = {
    label: `Fetching +${folder.name}`,
    downloadingTo: folder.name,
    done: 0,
    total: steps.length,
  };

  // The disk takes in one batch while the server sends the next.
  let publishing = Promise.resolve();
  try {
    for await (const batch of batchesFor(doing, mirror, steps, numbers)) {
      const arrivals = new Arrivals(doing, mirror, folder);
      try {
        await fetchInto(run, arrivals, batch, progress);
        await publishing;
      } catch (error) {
        arrivals.discard();
        throw error;
      }
      publishing = arrivals.publish().finally(() => arrivals.discard());
      // Its failure is thrown where it is awaited, which may be a while.
      publishing.catch(() => {});
      outcome.isUnfinished = progress.done < steps.length && choices.shouldYield?.() === true;
      if (outcome.isUnfinished) return;
    }
  } finally {
    await publishing;
  }
}

/** Folders with new mail come before those that only a first run has left to fetch. */
export async function download(doing: Doing): Promise<void> {
  const steps = doing.remainingWith(["message"], ({ action }) => action === "download");
  const hasNewMail = ([mirror, group]: [Mirror, Download[]]): number =>
    Number(group.some(({ message }) => !isBacklog(mirror, message.copy)));
  const groups = [...groupBy(steps, ({ message }) => message.mirror)].sort(
    (a, b) => hasNewMail(b) - hasNewMail(a),
  );
  for (const [mirror, group] of groups) {
    if (!doing.run.outcome.isUnfinished) await doing.attempt(group, () => downloadTo(doing, mirror, group));
  }
}
