// Delivering downloaded messages to their folder, and recording them.

import { Header } from "../../header/fields.ts";
import { RuleQueue } from "../../mail/inc/rule-queue.ts";
import { ANSWERED, FLAGGED, UNSEEN } from "../../net/imap/flags.ts";
import { contentHash } from "../../store/content-hash.ts";
import { addToUnseenAndFlagged, Delivery } from "../../store/delivery.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { runHookForEach } from "../../store/hooks.ts";
import { MessageFile } from "../../store/message.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { StagedFile } from "../../system/staged-file.ts";
import { fileInfoOf, isAnnotated, REPLIED } from "../detect/folder.ts";
import type { RemoteInfo, SyncEntry } from "../record/entry.ts";
import { isBacklog, type Mirror } from "../record/mirror.ts";
import type { SyncRun } from "../run.ts";
import type { PlanExecutor, StepWith } from "./executor.ts";
import { repliedValue } from "./local.ts";

export interface PlannedDownload extends Pick<RemoteInfo, "uid" | "gmailId" | "dateMs"> {
  bytes: number;
  step: StepWith<"message">;
  number: number;
}

interface StagedDownload {
  planned: PlannedDownload;
  file: StagedFile;
  hash: string;
}

function annotated(start: Buffer): Buffer {
  if (isAnnotated(new Header(start))) return start;
  return Buffer.concat([Buffer.from(`${REPLIED}: ${repliedValue()}\n`), start]);
}

interface Fetched {
  number: number;
  seen: boolean;
  /** False for what a first run fetches. */
  isNew: boolean;
}

/** Reports downloads to the listener. New inbox mail goes through the rules first; the next pass syncs their moves. */
async function reportDownloads(
  run: SyncRun,
  { role }: Mirror,
  folder: FolderFiles,
  fetched: Fetched[],
): Promise<void> {
  const { context, account, options } = run;
  const needsRules = ({ isNew }: Fetched): boolean => account.rules && role === "inbox" && isNew;
  const ruleQueue = new RuleQueue(context, options);
  for (const message of fetched) {
    const { number, seen, isNew } = message;
    if (needsRules(message)) ruleQueue.add(folder, number, seen);
    else if (role === "inbox" || (isNew && role !== "sent")) options.onDelivered?.(folder, number, seen);
  }
  ruleQueue.acknowledge();
  await ruleQueue.applyRules(account.server.user);
}

/** One batch. Its messages are written under hidden names, and get their numbers together. */
export class DownloadBatch {
  private readonly staged: StagedDownload[] = [];

  private readonly delivery: Delivery;

  constructor(
    private readonly executor: PlanExecutor,
    private readonly mirror: Mirror,
    folder: FolderFiles,
  ) {
    this.delivery = new Delivery(folder);
  }

  async add(planned: PlannedDownload, content: AsyncIterable<Buffer>): Promise<void> {
    // A message that comes as one chunk is hashed from memory, which saves reading it back.
    let first: Buffer | undefined;
    let isOneChunk = true;
    async function* chunks(): AsyncGenerator<Buffer> {
      for await (const chunk of content) {
        if (!first) {
          first = planned.step.flags & ANSWERED ? annotated(chunk) : chunk;
          yield first;
        } else if (chunk.length > 0) {
          isOneChunk = false;
          yield chunk;
        }
      }
    }
    const modified = planned.dateMs === undefined ? undefined : new Date(planned.dateMs);
    const file = await this.delivery.stage(chunks(), { modified });
    const hash = contentHash(first && isOneChunk ? first : new MessageFile(file.path));
    this.staged.push({ planned, file, hash });
  }

  /** Makes the messages durable. */
  flush(): Promise<void> {
    return this.delivery.flush();
  }

  /** Makes the flushed messages visible. */
  async publish(): Promise<void> {
    const { staged, executor, delivery } = this;
    const { folder } = delivery;
    const { context } = executor.run;
    executor.log.put(staged.map((download) => this.entryFor(download, { pending: { step: "download" } })));
    const numbered = staged.map((download) => ({
      ...download,
      number: delivery.publish(download.file, download.planned.number),
      seen: !(download.planned.step.flags & UNSEEN),
      flagged: !!(download.planned.step.flags & FLAGGED),
    }));
    delivery.commit((sequences) => addToUnseenAndFlagged(context.store, sequences, numbered));
    executor.log.put(
      numbered.map((download) => {
        const { number, planned } = download;
        // A Replied field that came with the message was the sender's, so only \Answered counts.
        const replied = !!(planned.step.flags & ANSWERED);
        return this.entryFor(download, { file: fileInfoOf(number, folder.message(number).stat(), replied) });
      }),
    );
    executor.complete(staged.splice(0).map(({ planned }) => planned.step));

    await runHookForEach(context, "add", folder, NumberSet.of(numbered.map(({ number }) => number)));
    await reportDownloads(
      executor.run,
      this.mirror,
      folder,
      numbered.map(({ number, seen, planned: { step } }) => ({
        number,
        seen,
        isNew: !isBacklog(this.mirror, step.message.remote),
      })),
    );
  }

  discard(): void {
    this.delivery.discard();
  }

  private entryFor({ planned, hash }: StagedDownload, changes: Partial<SyncEntry>): SyncEntry {
    const { step, bytes, gmailId, dateMs } = planned;
    const { remote, header } = step.message;
    const mayGetFcc = header && this.mirror.role === "sent" && !isBacklog(this.mirror, remote);
    return this.executor.entryFor(step, this.mirror, {
      hash,
      remote: { uidValidity: remote.uidValidity, uid: remote.uid, bytes, gmailId, dateMs },
      sent: mayGetFcc ? { sentIds: header.sentIds, isUploaded: false } : undefined,
      ...changes,
    });
  }
}
