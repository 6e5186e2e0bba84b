import type { Pacer } from "../base/pacer.ts";
import { holdingSignals } from "../base/signals.ts";
import type { FolderFiles } from "./folder.ts";
import type { Sequences } from "./sequences.ts";

/** A few milliseconds' worth of renaming. */
const MIN_BATCH = 200;
/** Each batch rewrites the sequences, whose length grows with the folder; a fixed count keeps that linear. */
const MAX_BATCHES = 100;

export function batchSize(count: number): number {
  return Math.max(MIN_BATCH, Math.ceil(count / MAX_BATCHES));
}

export interface BatchWork<Item> {
  /** What is going on, for progress. */
  label: string;
  step(item: Item): void;
  /** Brings the sequences into line with the steps since the last call. */
  updateSequences(sequences: Sequences): void;
}

/**
 * Changes a folder's files a batch at a time, each under the lock of its sequences, so that no other
 * program sees or saves sequences that disagree with the files. A step that fails ends the work, with
 * the sequences updated for the steps before it.
 */
export async function inBatches<Item>(
  folder: FolderFiles,
  items: readonly Item[],
  pacer: Pacer,
  { label, step, updateSequences }: BatchWork<Item>,
): Promise<void> {
  const size = batchSize(items.length);
  await holdingSignals("until a pause", async () => {
    for (let done = 0; done < items.length; done += size) {
      if (done > 0 && pacer.due) await pacer.pause({ label, done, total: items.length });
      let failure: unknown;
      folder.sequenceFile.update((sequences) => {
        try {
          for (const item of items.slice(done, done + size)) step(item);
        } catch (error) {
          failure = error;
        }
        updateSequences(sequences);
      });
      if (failure) throw failure;
    }
  });
}
