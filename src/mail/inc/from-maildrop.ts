// Incorporating local mail: a spool file or a Maildir.

import { closeSync, fstatSync, fsyncSync, ftruncateSync, openSync, promises } from "node:fs";
import { attempt, errorCode } from "../../base/errors.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { chunksOfRange, readRange } from "../../store/packed/file-range.ts";
import { listMaildir, type MaildirMessage } from "../../store/packed/maildir.ts";
import { scanMessages } from "../../store/packed/scanner.ts";
import { assertHasLines, SEPARATOR_CONTEXT_BYTES } from "../../store/packed/separators.ts";
import { spoolLock, withLock } from "../../store/packed/spool-lock.ts";
import { withUnixLineEnds } from "../../text/line-ends.ts";
import type { Incorporation } from "./incorporation.ts";

const LABEL = "Taking in mail";
const FLAGGED_NAME = /:2,[A-Z]*F[^/]*$/;

async function deliverRange(
  descriptor: number,
  start: number,
  end: number,
  inc: Incorporation,
): Promise<void> {
  for await (const spans of scanMessages({ descriptor, start, end, label: LABEL }, inc.pacer)) {
    for (const span of spans) {
      const chunks = chunksOfRange(descriptor, span.start, span.end);
      const progress = { label: LABEL, done: span.start, total: end };
      await inc.add({ content: span.crlf ? withUnixLineEnds(chunks) : chunks, progress });
      if (inc.checkpointIsDue) await inc.checkpoint();
    }
  }
  await inc.checkpoint();
}

export async function incorporateSpool(
  store: MailStore,
  path: string,
  truncate: boolean,
  inc: Incorporation,
): Promise<void> {
  await withLock(spoolLock(store, path, truncate), inc.pacer, async (descriptor) => {
    assertHasLines(path, readRange(descriptor, 0, SEPARATOR_CONTEXT_BYTES));
    let taken = 0;
    // A program that ignores the locks may have appended more by the time that we reach the end.
    for (let { size } = fstatSync(descriptor); size > taken; { size } = fstatSync(descriptor)) {
      await deliverRange(descriptor, taken, size, inc);
      taken = size;
    }
    if (!truncate) return;
    attempt(`empty ${path}`, () => {
      ftruncateSync(descriptor);
      fsyncSync(descriptor);
    });
  });
}

/** False if another mail program has moved the message since it was listed. */
async function deliverFile(
  message: MaildirMessage,
  done: number,
  total: number,
  inc: Incorporation,
): Promise<boolean> {
  let descriptor: number;
  try {
    descriptor = openSync(message.path, "r");
  } catch (error) {
    if (errorCode(error) === "ENOENT") return false;
    throw error;
  }
  try {
    const content = chunksOfRange(descriptor, 0, fstatSync(descriptor).size);
    const { modifiedMs, seen, path } = message;
    await inc.add({
      content,
      modifiedMs,
      seen,
      flagged: FLAGGED_NAME.test(path),
      progress: { label: LABEL, done, total },
    });
    return true;
  } finally {
    closeSync(descriptor);
  }
}

export async function incorporateMaildir(path: string, truncate: boolean, inc: Incorporation): Promise<void> {
  const messages = await listMaildir(path, inc.pacer);
  const delivered: string[] = [];
  for (const [done, message] of messages.entries()) {
    if (await deliverFile(message, done, messages.length, inc)) delivered.push(message.path);
    if (!inc.checkpointIsDue && done < messages.length - 1) continue;
    await inc.checkpoint();
    if (!truncate) continue;
    for (const file of delivered.splice(0)) await promises.rm(file, { force: true });
    inc.acknowledge();
  }
}
