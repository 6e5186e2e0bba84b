// Listing the selected mailbox in full, although a server may answer for only part of a command's UIDs.
import type { FetchMessageObject, FetchQueryObject, ImapFlow } from "imapflow";
import { NumberSet, type Range } from "../../store/number-set.ts";
import { isGmail } from "./capabilities.ts";
import type { Refusal } from "./errors.ts";
import { uidFetch } from "./fetch.ts";
import { BY_UID, firstBatchOf, formatUidSet, MAX_RANGES } from "./uid-set.ts";

/** What a FETCH says of a message. The optional items are set only if the query asked for them. */
export interface MessageInfo {
  uid: number;
  seq: number;
  /** RFC822.SIZE, which some servers only estimate. */
  bytes: number;
  flags?: ReadonlySet<string>;
  internalDate?: Date;
  header?: Buffer;
  /** X-GM-MSGID, which is the same under every label. */
  gmailId?: string;
}

interface Listing {
  /** Sorted by UID. */
  messages: MessageInfo[];
  /** UID ranges in which the sequence numbers show messages that the server did not list. */
  gaps: Range[];
}

export function existsCount(client: ImapFlow): number {
  return client.mailbox ? client.mailbox.exists : 0;
}

/** Returns the refusal, if the server ended the FETCH with NO. */
function uidFetchInfo(
  client: ImapFlow,
  uidSet: string,
  query: FetchQueryObject,
  onMessage: (message: MessageInfo) => void,
  changedSince?: bigint,
): Promise<Refusal | undefined> {
  const onResponse = (response: FetchMessageObject): void => {
    const { uid, seq, size, flags, emailId, headers } = response;
    // An unsolicited FETCH response, which reports a change of flags, lacks the items that we asked for.
    if (size === undefined || (query.headers && !headers)) return;
    const internalDate = response.internalDate instanceof Date ? response.internalDate : undefined;
    const gmailId = isGmail(client) ? emailId : undefined;
    onMessage({ uid, seq, bytes: size, flags, internalDate, header: headers, gmailId });
  };
  return uidFetch(client, uidSet, { ...query, size: true }, onResponse, changedSince);
}

/**
 * One FETCH of flags, sizes and dates: of every message, or with CONDSTORE of those changed since a mod-sequence.
 * Undefined if the server refuses it or leaves flags out.
 */
export async function listOnce(client: ImapFlow, changedSince?: bigint): Promise<MessageInfo[] | undefined> {
  if (existsCount(client) === 0) return [];
  const byUid = new Map<number, MessageInfo>();
  const query = { flags: true, internalDate: true };
  const refusal = await uidFetchInfo(
    client,
    "1:*",
    query,
    (message) => byUid.set(message.uid, message),
    changedSince,
  );
  const messages = [...byUid.values()];
  return refusal || messages.some(({ flags }) => !flags) ? undefined : messages;
}

function gapsBetween(messages: readonly MessageInfo[], firstUid: number): Range[] {
  // Messages below `firstUid` are not listed, so the starting sequence number is known only for UID 1.
  let previous: { uid: number; seq: number } | undefined = firstUid === 1 ? { uid: 0, seq: 0 } : undefined;
  const gaps: Range[] = [];
  for (const message of messages) {
    if (previous && message.seq > previous.seq + 1 && message.uid > previous.uid + 1)
      gaps.push([previous.uid + 1, message.uid - 1]);
    previous = message;
  }
  return gaps;
}

/** The ranges that may hold more messages, as after `OK [MESSAGELIMIT]` (RFC 9738). */
function rangesToRetry(messages: readonly MessageInfo[], firstUid: number, exists: number): string[] {
  const [lowest, highest] = [messages[0], messages.at(-1)];
  if (!lowest || !highest) return [];
  const ranges = gapsBetween(messages, firstUid).map((range) => range.join(":"));
  if (firstUid > 1 && lowest.uid > firstUid && lowest.seq > 1)
    ranges.unshift(`${firstUid}:${lowest.uid - 1}`);
  if (highest.seq < exists) ranges.unshift(`${highest.uid + 1}:*`);
  return ranges.slice(0, MAX_RANGES);
}

/** Every message from `firstUid` on, with its flags. */
export async function listFrom(client: ImapFlow, firstUid: number): Promise<Listing> {
  const byUid = new Map<number, MessageInfo>();
  let messages: MessageInfo[] = [];
  let ranges = existsCount(client) > 0 ? [`${firstUid}:*`] : [];
  while (ranges.length > 0) {
    const refusal = await uidFetchInfo(client, ranges.join(","), { flags: true }, (message) => {
      // `n:*` always includes the last message, even if its UID is below n.
      if (message.uid >= firstUid) byUid.set(message.uid, message);
    });
    if (refusal && byUid.size === 0) throw refusal;
    if (byUid.size === messages.length) break;
    messages = [...byUid.values()].sort((a, b) => a.uid - b.uid);
    ranges = rangesToRetry(messages, firstUid, existsCount(client));
  }
  return { messages, gaps: gapsBetween(messages, firstUid) };
}

/** The messages with these UIDs, less those that the server omits or refuses. */
export async function listAmong(
  client: ImapFlow,
  uids: NumberSet,
  query: FetchQueryObject = { flags: true },
): Promise<MessageInfo[]> {
  const messages: MessageInfo[] = [];
  for (let rest = uids; rest.size > 0; ) {
    const batch = firstBatchOf(rest);
    await uidFetchInfo(client, formatUidSet(batch), query, (message) => {
      if (batch.has(message.uid)) messages.push(message);
    });
    rest = rest.minus(batch);
  }
  return messages;
}

/** Those of `uids` that exist. If the server refuses the SEARCH, all are assumed to. */
export async function searchAmong(client: ImapFlow, uids: NumberSet): Promise<NumberSet> {
  let existing = NumberSet.empty;
  for (let rest = uids; rest.size > 0; ) {
    const batch = firstBatchOf(rest);
    const answer = await client.search({ uid: formatUidSet(batch) }, BY_UID);
    const found = Array.isArray(answer) ? batch.intersect(NumberSet.of(answer)) : batch;
    existing = existing.union(found);
    // The server may have truncated the result, so only an empty one proves that the others are gone.
    rest = rest.minus(found.size > 0 ? found : batch);
  }
  return existing;
}
