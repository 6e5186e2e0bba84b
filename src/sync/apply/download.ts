import { groupBy } from "../../base/collections.ts";
import { batchesOf, fetchBatch, NOT_SENT } from "../../net/imap/fetch.ts";
import { remoteInfoAt } from "../detect/mailbox-listing.ts";
import { recordUnfetched } from "../detect/unfetched.ts";
import { isBacklog, type Mirror } from "../record/mirror.ts";
import { inParallel, type SyncProgress, type SyncRun } from "../run.ts";
import { DownloadBatch, type PlannedDownload } from "./download-batch.ts";
import type { PlanExecutor, StepWith } from "./executor.ts";
import { chooseNumbers } from "./numbering.ts";

type Download = StepWith<"message">;

/** Fetches sizes a batch at a time, so that the first of 100,000 messages need not wait for all of them. */
async function* batchesFor(run: SyncRun, mirror: Mirror, steps: Download[], numbers: Map<number, number>) {
  const mailbox = await run.mailboxList.open(
    run.client,
    mirror.mailbox,
    "read",
    steps[0]?.message.remote.uidValidity,
  );
  for (const batch of mailbox.batchesOf(steps)) {
    const remotes = batch.map(({ message }) => message.remote);
    const undescribed = remotes.filter(({ bytes, dateMs }) => bytes === undefined || dateMs === undefined);
    const fetched = await mailbox.fetchInfo(undescribed.map(({ uid }) => uid));
    const planned = batch.flatMap((step): PlannedDownload[] => {
      const { uidValidity, uid } = step.message.remote;
      const remote = fetched.has(uid)
        ? remoteInfoAt(uidValidity, uid, fetched.get(uid))
        : step.message.remote;
      const { bytes, gmailId, dateMs } = remote;
      if (bytes !== undefined) return [{ uid, bytes, gmailId, dateMs, step, number: numbers.get(uid) ?? 1 }];
      recordUnfetched(run, step.message, NOT_SENT);
      return [];
    });
    yield* batchesOf(planned);
  }
}

/** What the connections that download at once share. */
class Downloader {
  /** Of the folders that are being fetched. The first is the one reported, so that the top line stays steady. */
  private readonly progresses = new Set<SyncProgress>();
  private lastPublishing = Promise.resolve();

  constructor(
    private readonly executor: PlanExecutor,
    private readonly limit: number,
  ) {}

  async downloadTo(run: SyncRun, mirror: Mirror, all: Download[]): Promise<void> {
    const { executor } = this;
    const { context, options, outcome } = run;
    const folder = context.store.folder(`+${mirror.folder}`);
    const messages = all.map(({ message }) => message);
    const numbers = chooseNumbers(mirror, folder.numbers(), executor.log.all(), messages);
    const steps = all.toSorted((a, b) => a.message.remote.uid - b.message.remote.uid).slice(-this.limit);
    if (options.newestFirst) steps.reverse();
    const progress = {
      label: `Fetching +${folder.name}`,
      downloadingTo: folder.name,
      done: 0,
      total: steps.length,
    };

    // One batch is written to the disk while the server sends the next.
    let publishing = Promise.resolve();
    this.progresses.add(progress);
    try {
      for await (const batch of batchesFor(run, mirror, steps, numbers)) {
        const downloads = new DownloadBatch(executor, mirror, folder);
        try {
          await this.fetchInto(run, downloads, batch, progress);
          await publishing;
        } catch (error) {
          downloads.discard();
          throw error;
        }
        publishing = this.publish(downloads).finally(() => downloads.discard());
        // Prevents an unhandled rejection. The failure is thrown where `publishing` is awaited.
        publishing.catch(() => {});
        outcome.hasYielded ||= progress.done < steps.length && options.shouldYield?.() === true;
        if (outcome.hasYielded) return;
      }
    } finally {
      this.progresses.delete(progress);
      await publishing;
    }
  }

  private async fetchInto(
    run: SyncRun,
    downloads: DownloadBatch,
    batch: PlannedDownload[],
    progress: SyncProgress,
  ): Promise<void> {
    const { pacer } = run.context;
    const unfetched = await fetchBatch(run.client, batch, async (planned, content) => {
      await downloads.add(planned, content);
      progress.done++;
      const [reported = progress] = this.progresses;
      if (pacer.due) await pacer.pause(reported);
    });
    for (const { message, cause } of unfetched) recordUnfetched(run, message.step.message, cause);
  }

  /** Batches are flushed together but published in turn, so that the user's hooks and rules never run at once. */
  private async publish(downloads: DownloadBatch): Promise<void> {
    await downloads.flush();
    const publishing = this.lastPublishing.then(() => downloads.publish());
    this.lastPublishing = publishing.catch(() => {});
    await publishing;
  }
}

/** Folders with new mail come before those that have only a backlog. Each gets its newest `limit`. */
export async function download(executor: PlanExecutor, limit = Number.POSITIVE_INFINITY): Promise<void> {
  const steps = executor.remainingWith(["message"], ({ action }) => action === "download");
  const hasNewMail = ([mirror, group]: [Mirror, Download[]]): number =>
    Number(group.some(({ message }) => !isBacklog(mirror, message.remote)));
  const groups = [...groupBy(steps, ({ message }) => message.mirror)].sort(
    (a, b) => hasNewMail(b) - hasNewMail(a),
  );
  const downloader = new Downloader(executor, limit);
  await inParallel(executor.run, groups, async (run, [mirror, group]) => {
    if (!run.outcome.hasYielded)
      await executor.attempt(group, () => downloader.downloadTo(run, mirror, group), run);
  });
}
