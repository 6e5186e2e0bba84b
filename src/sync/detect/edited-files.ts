// Noticing a message that was edited in place, which does not change its directory. That takes a stat of each file.

import { readOr } from "../../base/errors.ts";
import type { MailContext } from "../../store/context.ts";
import { mayHaveChangedSince, statusOf } from "../../system/file-stamp.ts";
import type { Mirror } from "../record/mirror.ts";
import type { SyncRun } from "../run.ts";

/** Each run checks the smallest folders, up to this many files in all. */
const FILES_PER_RUN = 2000;
/** The other folders are checked this often. */
const LARGE_FOLDER_INTERVAL_MS = 24 * 60 * 60_000;

async function hasEditedFile({ store, pacer }: MailContext, name: string, sinceMs: number): Promise<boolean> {
  // The scan reports a folder that cannot be read.
  const folder = readOr(() => store.folder(`+${name}`), undefined);
  if (!folder) return false;
  for (const number of readOr<Iterable<number>>(() => folder.numbers(), [])) {
    const status = statusOf(folder.messagePath(number));
    if (status && mayHaveChangedSince(status, sinceMs)) return true;
    if (pacer.due) await pacer.pause({ label: `Checking +${name}`, done: 0 });
  }
  return false;
}

function fileCount({ folderStamp }: Mirror): number {
  return folderStamp?.checked?.files ?? 0;
}

/** Drops the stamp of each folder that has such a file, so that it is scanned. */
export async function findEditedFiles({ context, record }: SyncRun): Promise<void> {
  let files = 0;
  for (const mirror of record.mirrors.toSorted((a, b) => fileCount(a) - fileCount(b))) {
    const checked = mirror.folderStamp?.checked;
    if (!checked) {
      // An earlier release's stamp does not say when it was made.
      mirror.folderStamp = undefined;
      continue;
    }
    const nowMs = Date.now();
    files += checked.files;
    const isDue = nowMs - checked.atMs > LARGE_FOLDER_INTERVAL_MS;
    if (files > FILES_PER_RUN && !isDue) continue;
    if (await hasEditedFile(context, mirror.folder, checked.atMs)) mirror.folderStamp = undefined;
    else if (isDue) checked.atMs = nowMs;
  }
}
