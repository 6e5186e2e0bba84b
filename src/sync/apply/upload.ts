import { groupBy } from "../../base/collections.ts";
import { UserError } from "../../base/errors.ts";
import { type AppendUid, append, appendAll, type NewMessage } from "../../net/imap/append.ts";
import { orRefusal, PermissionDenied, Refusal } from "../../net/imap/errors.ts";
import { batchesOf } from "../../net/imap/fetch.ts";
import { annotationsIn, withoutFields } from "../../store/annotate.ts";
import { readHead, type StoredMessage } from "../../store/message.ts";
import { toCrlf } from "../../text/line-ends.ts";
import { REPLIED } from "../detect/folder.ts";
import { sizeIn } from "../detect/folder-stamps.ts";
import { sentIds } from "../detect/sent-ids.ts";
import type { SyncEntry } from "../record/entry.ts";
import { inParallel, type SyncProgress, type SyncRun } from "../run.ts";
import type { PlanExecutor, StepWith } from "./executor.ts";

const CHUNK_BYTES = 64 * 1024;
const CR = 0x0d;
/** Larger messages are sent one at a time, because each is held in memory. */
const MAX_PARALLEL_BYTES = 2 * 1024 * 1024;
/** Without LITERAL+ each message still costs a round trip, so a MULTIAPPEND is kept short enough to spread. */
const MAX_BATCH_SIZE = 10;

type UploadStep = StepWith<"file">;

/** A message that has been read, and logged as pending. */
interface Upload extends NewMessage {
  step: UploadStep;
  entry: SyncEntry;
  fromUid: number;
}

/** The message with CRLF line ends. It is converted a chunk at a time, so that memory holds it only once. */
function contentToUpload(message: StoredMessage): Buffer {
  const { size } = message.stat();
  const header = message.read(0, readHead(message).header.bodyOffset);
  // Room for a file of nothing but newlines. The pages that stay unwritten take no memory.
  const content = Buffer.allocUnsafe(2 * Math.max(size, header.length));
  // \Answered replaces the annotation, which would otherwise remain after the flag is cleared.
  let length = toCrlf(withoutFields(header, annotationsIn(header, REPLIED))).copy(content);
  for (let offset = header.length; offset < size; offset += CHUNK_BYTES) {
    const chunk = message.read(offset, Math.min(CHUNK_BYTES, size - offset));
    // The last chunk may have ended within a CRLF.
    const start = content[length - 1] === CR ? length - 1 : length;
    length = start + toCrlf(Buffer.concat([content.subarray(start, length), chunk])).copy(content, start);
  }
  return content.subarray(0, length);
}

function uploadSteps(executor: PlanExecutor): UploadStep[] {
  return executor.remainingWith(["file"], ({ action }) => action === "upload");
}

function refusalOf({ file }: UploadStep, reason: string): UserError {
  return new UserError(`message ${file.info.number} of +${file.mirror.folder}: ${reason}`);
}

function prepare(executor: PlanExecutor, step: UploadStep): Upload | undefined {
  const { context, mailboxList, options } = executor.run;
  const { mirror, info, hash } = step.file;
  const earlierReason = options.refusedUploads?.get(hash);
  if (earlierReason) throw refusalOf(step, earlierReason);
  const folder = context.store.folder(`+${mirror.folder}`);
  if (!executor.verifyFile(step, folder, step.file)) return undefined;
  const message = folder.message(info.number);
  const content = contentToUpload(message);
  const internalDate = new Date(message.stat().modifiedMs);
  const ids = mirror.role === "sent" ? sentIds(readHead(message).header) : undefined;
  if (!executor.verifyFile(step, folder, step.file)) return undefined;

  const fromUid = mailboxList.uidNext(mirror.mailbox);
  const entry = executor.entryFor(step, mirror, { sent: ids && { sentIds: ids, isUploaded: true } });
  executor.log.put([{ ...entry, pending: { step: "upload", fromUid } }]);
  return { step, entry, fromUid, content, flags: step.flags, internalDate };
}

function recordUpload(executor: PlanExecutor, { step, entry, fromUid }: Upload, remote: AppendUid): void {
  executor.log.put([remote ? { ...entry, remote } : { ...entry, pending: { step: "uploaded", fromUid } }]);
  executor.complete([step]);
}

async function sendOne(executor: PlanExecutor, { client, options }: SyncRun, upload: Upload): Promise<void> {
  const { mirror, hash } = upload.step.file;
  const remote = await orRefusal(append(client, mirror.mailbox, upload));
  if (remote instanceof PermissionDenied) {
    // The mailbox would deny the other messages too.
    for (const step of uploadSteps(executor)) if (step.file.mirror === mirror) executor.skip(step);
    throw remote;
  }
  if (remote instanceof Refusal) {
    options.refusedUploads?.set(hash, remote.message);
    throw refusalOf(upload.step, remote.message);
  }
  recordUpload(executor, upload, remote);
}

/** The steps are of one mailbox. If the server refuses them together, each is sent alone, to learn which and why. */
async function sendBatch(executor: PlanExecutor, run: SyncRun, steps: readonly UploadStep[]): Promise<void> {
  const uploads: Upload[] = [];
  for (const step of steps) {
    const add = (): void => {
      const upload = prepare(executor, step);
      if (upload) uploads.push(upload);
    };
    await executor.attempt([step], add, run);
  }
  const encodedName = run.mailboxList.find(uploads[0]?.entry.mailbox ?? "")?.encodedName;
  const remotes =
    uploads.length > 1 && encodedName ? await appendAll(run.client, encodedName, uploads) : undefined;
  for (const [index, upload] of uploads.entries()) {
    const finish = () =>
      remotes ? recordUpload(executor, upload, remotes[index]) : sendOne(executor, run, upload);
    await executor.attempt([upload.step], finish, run);
  }
}

function bytesOf({ file }: UploadStep): number {
  return sizeIn(file.info.version);
}

function batchesFor({ client }: SyncRun, steps: readonly UploadStep[]): UploadStep[][] {
  const maxSize = client.capabilities.has("MULTIAPPEND") ? MAX_BATCH_SIZE : 1;
  return [...groupBy(steps, ({ file }) => file.mirror).values()].flatMap((group) => {
    const sized = group.map((step) => ({ step, bytes: bytesOf(step) }));
    return [...batchesOf(sized, maxSize)].map((batch) => batch.map(({ step }) => step));
  });
}

export async function upload(executor: PlanExecutor): Promise<void> {
  const steps = uploadSteps(executor);
  const progress: SyncProgress = { label: "Uploading", done: 0, total: steps.length, isUploading: true };
  const send = async (run: SyncRun, batch: UploadStep[]): Promise<void> => {
    await run.context.pacer.pause(progress);
    await sendBatch(executor, run, batch);
    progress.done += batch.length;
  };
  // The first goes alone too, so that a full account is not asked on every connection.
  const isAlone = (batch: UploadStep[]): boolean =>
    batch.some((step) => step === steps[0] || bytesOf(step) > MAX_PARALLEL_BYTES);
  const byIsAlone = groupBy(batchesFor(executor.run, steps), isAlone);
  const parallel = byIsAlone.get(false) ?? [];
  executor.run.pool.openExtras(parallel.length);
  for (const batch of byIsAlone.get(true) ?? []) await send(executor.run, batch);
  await inParallel(executor.run, parallel, send);
}
