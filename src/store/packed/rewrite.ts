import { chownSync, fstatSync, fsyncSync, renameSync } from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { writeFully } from "../../base/blocking.ts";
import { attempt, UserError } from "../../base/errors.ts";
import { Pacer } from "../../base/pacer.ts";
import { removeAbandonedFiles } from "../../system/hidden-files.ts";
import { StagedFile, syncDirectory } from "../../system/staged-file.ts";
import type { MailStore } from "../mail-store.ts";
import type { NumberSet } from "../number-set.ts";
import { chunksOfRange, readRange } from "./file-range.ts";
import { isSpanUnchanged, type PackedFile } from "./packed-file.ts";
import { SEPARATOR_CONTEXT_BYTES, sniffFormat } from "./separators.ts";
import { spoolLock, withLock } from "./spool-lock.ts";

/** Time for a program that was waiting for the old file's lock to get it, and write. */
const LATE_DELIVERY_MS = 200;

function changedError(file: PackedFile): UserError {
  return new UserError(`${file.path} was changed by another program, so it is left as it is`);
}

/** Where the mail that was appended since the file was opened starts. */
function startOfAppended(file: PackedFile, descriptor: number, lastIsKept: boolean): number {
  const { size } = fstatSync(descriptor);
  if (size < file.size) throw changedError(file);
  if (size === file.size || lastIsKept) return file.size;
  const { format, padding } = sniffFormat(
    readRange(descriptor, file.size, file.size + SEPARATOR_CONTEXT_BYTES),
  );
  // Not a new message, but more of the one that is being removed.
  if (!format) throw changedError(file);
  return file.size + padding;
}

async function copyKept(
  file: PackedFile,
  descriptor: number,
  removed: NumberSet,
  staged: StagedFile,
  pacer: Pacer,
): Promise<void> {
  for (const [index, entry] of file.entries.entries()) {
    if (!isSpanUnchanged(descriptor, entry)) throw changedError(file);
    const end = file.entries[index + 1]?.opening ?? file.size;
    if (!removed.has(index + 1)) {
      for (const chunk of chunksOfRange(descriptor, entry.opening, end)) staged.write(chunk);
    }
    if (pacer.due) await pacer.pause({ label: "Saving", done: end, total: file.size });
  }
}

/** Replaces a locked file, atomically, by what `fill` writes. The new file has its owner and mode. */
export async function replaceContent(
  path: string,
  descriptor: number,
  fill: (staged: StagedFile) => Promise<void> | void,
): Promise<void> {
  const { mode, uid, gid } = fstatSync(descriptor);
  removeAbandonedFiles(dirname(path));
  const staged = new StagedFile(dirname(path), mode & 0o7777);
  try {
    attempt(`keep the owner of ${path}`, () => chownSync(staged.path, uid, gid));
    await fill(staged);
    staged.finish();
    renameSync(staged.path, path);
    syncDirectory(dirname(path));
  } finally {
    staged.discard();
  }
}

/** Returns the size of the old file when it was replaced. */
async function replace(
  file: PackedFile,
  descriptor: number,
  removed: NumberSet,
  pacer: Pacer,
): Promise<number> {
  if (fstatSync(descriptor).ino !== fstatSync(file.descriptor).ino) throw changedError(file);
  let size = 0;
  await replaceContent(file.path, descriptor, async (staged) => {
    await copyKept(file, descriptor, removed, staged, pacer);
    const appended = startOfAppended(file, descriptor, !removed.has(file.entries.length));
    size = fstatSync(descriptor).size;
    for (const chunk of chunksOfRange(descriptor, appended, size)) staged.write(chunk);
  });
  return size;
}

/** A program that opened the file before the rename writes to the old one, which only we can still read. */
async function rescueLateDeliveries(store: MailStore, file: PackedFile, replacedAt: number): Promise<void> {
  for (let rescued = replacedAt; ; ) {
    await sleep(LATE_DELIVERY_MS);
    const { size } = fstatSync(file.descriptor);
    if (size <= rescued) return;
    // With a pacer of its own, because this must not be stopped.
    await withLock(spoolLock(store, file.path, true), new Pacer(), (descriptor) => {
      for (const chunk of chunksOfRange(file.descriptor, rescued, size)) {
        writeFully(descriptor, chunk, fstatSync(descriptor).size);
      }
      fsyncSync(descriptor);
    });
    rescued = size;
  }
}

/** Replaces the file, atomically, by one without the `removed` messages but with any mail appended since. */
export async function rewriteWithout(
  store: MailStore,
  file: PackedFile,
  removed: NumberSet,
  pacer: Pacer,
): Promise<void> {
  const replacedAt = await withLock(spoolLock(store, file.path, true), pacer, (descriptor) =>
    replace(file, descriptor, removed, pacer),
  );
  await rescueLateDeliveries(store, file, replacedAt);
}
