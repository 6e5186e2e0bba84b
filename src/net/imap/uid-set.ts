// IMAP's sequence-set syntax, such as `1:5,9`.
import { NumberSet, type Range } from "../../store/number-set.ts";

/** Keeps a command line well under the 8 KB that servers accept (RFC 7162, section 4). */
export const MAX_RANGES = 200;

/** The option that makes an imapflow method send the UID form of its command. */
export const BY_UID = { uid: true };

export function formatUidSet(uids: NumberSet | readonly number[]): string {
  const { ranges } = uids instanceof NumberSet ? uids : NumberSet.of(uids);
  return ranges.map(([first, last]) => (first === last ? first : `${first}:${last}`)).join(",");
}

export function parseUidSet(text: string | undefined): NumberSet {
  const ranges = (text?.split(",") ?? []).map((part): Range => {
    const ends = part.split(":").map(Number);
    return [Math.min(...ends), Math.max(...ends)];
  });
  return NumberSet.ofRanges(ranges);
}

/** As many of the lowest `uids` as fit in one command. */
export function firstBatchOf(uids: NumberSet): NumberSet {
  return NumberSet.ofRanges(uids.ranges.slice(0, MAX_RANGES));
}
