import { groupBy } from "../../base/collections.ts";
import { UserError } from "../../base/errors.ts";
import { orRefusal, Refusal } from "../../net/imap/errors.ts";
import { append } from "../../net/imap/mailboxes.ts";
import { annotationsIn, withoutFields } from "../../store/annotate.ts";
import { readHead, type StoredMessage } from "../../store/message.ts";
import { toCrlf } from "../../text/line-ends.ts";
import { REPLIED } from "../detect/folder.ts";
import { sizeIn } from "../detect/folder-stamps.ts";
import { sentIds } from "../detect/sent-ids.ts";
import { inParallel, type SyncProgress, type SyncRun } from "../run.ts";
import type { PlanExecutor, StepWith } from "./executor.ts";

const CHUNK_BYTES = 64 * 1024;
const CR = 0x0d;
/** Larger messages are sent one at a time, because each is held in memory. */
const MAX_PARALLEL_BYTES = 2 * 1024 * 1024;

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

async function uploadOne(executor: PlanExecutor, run: SyncRun, step: StepWith<"file">): Promise<void> {
  const { context, client, mailboxList, options } = run;
  const { mirror, info, hash } = step.file;
  const refusal = (reason: string) => new UserError(`message ${info.number} of +${mirror.folder}: ${reason}`);
  const earlierReason = options.refusedUploads?.get(hash);
  if (earlierReason) throw refusal(earlierReason);
  const folder = context.store.folder(`+${mirror.folder}`);
  if (!executor.verifyFile(step, folder, step.file)) return;
  const message = folder.message(info.number);
  const content = contentToUpload(message);
  const internalDate = new Date(message.stat().modifiedMs);
  const names = mirror.role === "sent" ? sentIds(readHead(message).header) : undefined;
  if (!executor.verifyFile(step, folder, step.file)) return;

  const fromUid = mailboxList.uidNext(mirror.mailbox);
  const entry = executor.entryFor(step, mirror, { sent: names && { names, isUploaded: true } });
  executor.log.put([{ ...entry, pending: { step: "upload", fromUid } }]);
  const remote = await orRefusal(
    append(client, mirror.mailbox, { content, flags: step.flags, internalDate }),
  );
  if (remote instanceof Refusal) {
    options.refusedUploads?.set(hash, remote.message);
    throw refusal(remote.message);
  }
  executor.log.put([remote ? { ...entry, remote } : { ...entry, pending: { step: "uploaded", fromUid } }]);
  executor.complete([step]);
}

export async function upload(executor: PlanExecutor): Promise<void> {
  const steps = executor.remainingWith(["file"], ({ action }) => action === "upload");
  const progress: SyncProgress = { label: "Uploading", done: 0, total: steps.length, isUploading: true };
  const send = async (run: SyncRun, step: StepWith<"file">): Promise<void> => {
    await run.context.pacer.pause(progress);
    await executor.attempt([step], () => uploadOne(executor, run, step), run);
    progress.done++;
  };
  // The first goes alone, so that a full account is asked only once.
  const byIsAlone = groupBy(
    steps,
    (step) => step === steps[0] || sizeIn(step.file.info.version) > MAX_PARALLEL_BYTES,
  );
  executor.run.pool.openExtras(byIsAlone.get(false)?.length ?? 0);
  for (const step of byIsAlone.get(true) ?? []) await send(executor.run, step);
  await inParallel(executor.run, byIsAlone.get(false) ?? [], send);
}
