import { isUnchanged, UNKNOWN_STAMP } from "../index/file-state.ts";
import type { Query } from "../index/query.ts";
import type { Hit } from "../index/source.ts";
import { refreshIndex, type SearchContext, withSource } from "./sources.ts";

/**
 * The messages that match now, newest first. A quick search trusts the directories' times, unless
 * one of its hits turns out to have changed.
 */
export async function findMessages(
  context: SearchContext,
  query: Query,
  limit?: number,
  isQuick: boolean = limit !== undefined,
): Promise<Hit[]> {
  const search = (thorough: boolean): Promise<Hit[]> =>
    withSource(
      context,
      (file) => refreshIndex(context, file, { thorough }),
      (source) => source.hits(query, context.pacer, limit),
    );
  if (!isQuick) return search(true);
  const hits = await search(false);
  // A hit with no stamp has only just been read.
  return hits.every((hit) => hit.state === UNKNOWN_STAMP || isUnchanged(context.store.root, hit))
    ? hits
    : search(true);
}
