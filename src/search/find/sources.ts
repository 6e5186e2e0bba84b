// Searching the index or else the files, and rebuilding a damaged index.

import type { MailContext } from "../../store/context.ts";
import { checkStaleness } from "../index/changes.ts";
import { IndexFailure } from "../index/database.ts";
import { IndexFile } from "../index/index-file.ts";
import { IndexSource } from "../index/index-source.ts";
import type { SearchSource } from "../index/source.ts";
import type { UpdateBudget } from "../index/update.ts";

export type SearchContext = Pick<MailContext, "store" | "pacer" | "warn">;

/** Two programs that find one index damaged may each delete it once. */
const MAX_REBUILDS = 2;

/** Runs `work`, and again on a new index if this one proves damaged. Throws IndexFailure if none will do. */
export async function withIndex<Result>(
  { store, pacer }: Omit<SearchContext, "warn">,
  work: (file: IndexFile) => Promise<Result>,
): Promise<Result> {
  for (let starts = 0; ; starts++) {
    try {
      return await work(await IndexFile.open(store, pacer));
    } catch (error) {
      if (!(error instanceof IndexFailure && error.isCorruption) || starts === MAX_REBUILDS) throw error;
      IndexFile.discard(store);
    }
  }
}

/** Runs `work` on the index, after `prepare`; or on the files, saying so, if there can be no index. */
export async function withSource<Result>(
  context: SearchContext,
  prepare: (file: IndexFile) => Promise<unknown>,
  work: (source: SearchSource) => Promise<Result>,
): Promise<Result> {
  try {
    return await withIndex(context, async (file) => {
      await prepare(file);
      return work(new IndexSource(context.store, file.database));
    });
  } catch (error) {
    if (!(error instanceof IndexFailure)) throw error;
    context.warn(`reading the files, since the index cannot be used: ${error.message}`);
    const { FileSource } = await import("../index/file-source.ts");
    return work(new FileSource(context.store));
  }
}

export interface RefreshOptions {
  /** Looks at every file, in case one was rewritten in place. */
  thorough?: boolean;
  budget?: UpdateBudget;
}

/** Brings the index up to date. Resolves to false if it gave up. */
export async function refreshIndex(
  { store, pacer }: SearchContext,
  file: IndexFile,
  { thorough, budget }: RefreshOptions = {},
): Promise<boolean> {
  const staleness = thorough
    ? { isStale: false, needsFullScan: true }
    : await checkStaleness(store, file, pacer);
  if (!staleness.isStale && !staleness.needsFullScan) return true;
  const { updateIndex } = await import("../index/update.ts");
  return updateIndex(store, file, { thorough: staleness.needsFullScan, budget }, pacer);
}
