// Listing the open mailbox in full, though a server may answer for only part of what was asked.
import type { FetchMessageObject, FetchQueryObject, ImapFlow } from "imapflow";
import { refusalIn } from "./imap-connection.ts";

export type UidRange = [first: number, last: number];

export interface Listing {
  /** In the order of their UIDs. */
  rows: FetchMessageObject[];
  /** Where the sequence numbers show messages that the server would not list. */
  gaps: UidRange[];
}

/** Keeps a request's line short. */
const RANGES_TOGETHER = 200;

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
