// Listing the open mailbox in full, though a server may answer for only part of what was asked.
import type { FetchMessageObject, FetchQueryObject, ImapFlow } from "imapflow";
import { NumberSet } from "../../store/number-set.ts";
import { refusalIn } from "./connection.ts";

export type UidRange = [first: number, last: number];

export interface Listing {
  /** In the order of their UIDs. */
  rows: FetchMessageObject[];
  /** Where the sequence numbers show messages that the server would not list. */
  gaps: UidRange[];
}

/** Keeps a request's line short. */
const RANGES_TOGETHER = 200;

function sequenceSet(uids: NumberSet): string {
  return uids.ranges.map((range) => range.join(":")).join(",");
}

function gapsBetween(rows: readonly FetchMessageObject[], firstUid: number): UidRange[] {
  // The messages below `firstUid` are not listed, so only the mailbox's own start is known to be 0.
  let before: { uid: number; seq: number } | undefined = firstUid === 1 ? { uid: 0, seq: 0 } : undefined;
  const gaps: UidRange[] = [];
  for (const row of rows) {
    if (before && row.seq > before.seq + 1 && row.uid > before.uid + 1)
      gaps.push([before.uid + 1, row.uid - 1]);
    before = row;
  }
  return gaps;
}

/** The ranges that may hold more messages, as after `OK [MESSAGELIMIT]` (RFC 9738). */
function rangesToAskAgain(rows: readonly FetchMessageObject[], firstUid: number, exists: number): string[] {
  const [lowest, highest] = [rows[0], rows.at(-1)];
  if (!lowest || !highest) return [];
  const ranges = gapsBetween(rows, firstUid).map((range) => range.join(":"));
  if (firstUid > 1 && lowest.uid > firstUid && lowest.seq > 1)
    ranges.unshift(`${firstUid}:${lowest.uid - 1}`);
  if (highest.seq < exists) ranges.unshift(`${highest.uid + 1}:*`);
  return ranges.slice(0, RANGES_TOGETHER);
}

/** Every message from `firstUid` on, with its size, its flags and what `query` adds. */
export async function listFrom(
  client: ImapFlow,
  firstUid: number,
  query: FetchQueryObject = {},
): Promise<Listing> {
  const exists = (): number => (client.mailbox ? client.mailbox.exists : 0);
  const byUid = new Map<number, FetchMessageObject>();
  let rows: FetchMessageObject[] = [];
  let ranges = exists() > 0 ? [`${firstUid}:*`] : [];
  while (ranges.length > 0) {
    try {
      for await (const row of client.fetch(
        ranges.join(","),
        { ...query, size: true, flags: true },
        { uid: true },
      )) {
        // `n:*` always takes in the last message, and a server may add news of flags, which has no size.
        if (row.uid >= firstUid && row.size !== undefined) byUid.set(row.uid, row);
      }
    } catch (error) {
      if (refusalIn(error) === undefined || byUid.size === 0) throw error;
    }
    if (byUid.size === rows.length) break;
    rows = [...byUid.values()].sort((a, b) => a.uid - b.uid);
    ranges = rangesToAskAgain(rows, firstUid, exists());
  }
  return { rows, gaps: gapsBetween(rows, firstUid) };
}

/** Those of `uids` that the mailbox holds. If the server will not say, it may hold any of them. */
export async function searchAmong(client: ImapFlow, uids: NumberSet): Promise<NumberSet> {
  let held = NumberSet.empty;
  for (let rest = uids; rest.size > 0; ) {
    const asked = NumberSet.ofRanges(rest.ranges.slice(0, RANGES_TOGETHER));
    const answer = await client.search({ uid: sequenceSet(asked) }, { uid: true });
    const found = Array.isArray(answer) ? asked.intersect(NumberSet.of(answer)) : asked;
    held = held.union(found);
    // The answer may have been cut at a limit, so only an empty one settles the others.
    rest = rest.minus(found.size > 0 ? found : asked);
  }
  return held;
}

/** The size and flags of these messages, as far as the server gives them. */
export async function listAmong(client: ImapFlow, uids: NumberSet): Promise<FetchMessageObject[]> {
  const rows: FetchMessageObject[] = [];
  for (let at = 0; at < uids.ranges.length; at += RANGES_TOGETHER) {
    const asked = NumberSet.ofRanges(uids.ranges.slice(at, at + RANGES_TOGETHER));
    try {
      for await (const row of client.fetch(sequenceSet(asked), { size: true, flags: true }, { uid: true })) {
        if (asked.has(row.uid) && row.size !== undefined) rows.push(row);
      }
    } catch (error) {
      if (refusalIn(error) === undefined) throw error;
    }
  }
  return rows;
}
