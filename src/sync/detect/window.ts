// Noticing that a server shows only a mailbox's newest messages, so that older ones are hidden and not deleted.

import { WINDOW_SIZES } from "../../net/accounts/providers.ts";
import type { UidListing } from "../../net/imap/selected-mailbox.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { Mirror } from "../record/mirror.ts";

/** In a smaller mailbox, the oldest message is often deleted just as another arrives. */
const MIN_WINDOW_SIZE = 20;
/** A window's size is a setting, so it is likely to be a multiple of this. */
const ROUND_SIZE = 50;

/** Whether `listed` looks like `before` after arrivals have pushed its oldest messages out. */
function hasSlid(before: NumberSet, listed: NumberSet): boolean {
  const { size, first = 0 } = listed;
  if (size < MIN_WINDOW_SIZE || (before.first ?? first) >= first) return false;
  return size === before.size || (size > before.size && size % ROUND_SIZE === 0);
}

/** The mailbox's window, if it has one. `known` has the UIDs of its entries. */
export function windowOf(
  mirror: Mirror,
  uidValidity: string,
  { uids, isLimited }: UidListing,
  known: NumberSet,
): Mirror["window"] {
  const { size, first = Number.MAX_SAFE_INTEGER } = uids;
  const earlier = mirror.window?.uidValidity === uidValidity ? mirror.window : undefined;
  const withoutEntries = NumberSet.ofRanges([
    ...(mirror.skipped?.uids ?? []),
    ...(mirror.unfetched?.uids ?? []),
  ]);
  const before = known.union(withoutEntries).between(earlier?.firstUid ?? 0, Number.POSITIVE_INFINITY);
  const isFull = isLimited || WINDOW_SIZES.includes(size) || size === earlier?.size || hasSlid(before, uids);
  if (isFull) return { uidValidity, size, firstUid: first };
  // A listing larger than the window proves that there is none. After a smaller one, older UIDs still count as hidden.
  return earlier && size < earlier.size
    ? { ...earlier, firstUid: Math.min(earlier.firstUid, first) }
    : undefined;
}
