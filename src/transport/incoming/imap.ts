import type { ImapFlow, MailboxObject } from "imapflow";
import type { Progress } from "../../base/pacer.ts";
import { withUnixLineEnds } from "../../text/line-ends.ts";
import type { Delivery } from "./delivery.ts";
import { withImap } from "./imap-connection.ts";
import { serverError, type Visit, type Waiting } from "./server.ts";

/** The most that one request asks for: imapflow holds each message of an answer in memory. */
const REQUEST_BYTES = 2 * 1024 * 1024;
/** Keeps the request's line well under the 8 KB that servers accept (RFC 7162, section 4). */
const REQUEST_MESSAGES = 200;
const BY_UID = { uid: true };

interface Listed {
  uid: number;
  bytes: number;
  seen: boolean;
  flagged: boolean;
}

/** The note in the context file: "UIDVALIDITY lastUid", and "doubtfulUid" while that matters. */
interface Position {
  validity: string;
  lastUid: number;
  /** Messages up to this one may have been fetched before, under other UIDs. */
  doubtfulUid: number;
}

function positionIn(mailbox: MailboxObject, note: string[] | undefined): Position {
  const validity = String(mailbox.uidValidity);
  const [notedValidity, lastUid, doubtfulUid] = note ?? [];
  if (notedValidity !== validity) return { validity, lastUid: 0, doubtfulUid: Number.POSITIVE_INFINITY };
  return { validity, lastUid: Number(lastUid) || 0, doubtfulUid: Number(doubtfulUid) || 0 };
}

function noteOf({ validity, lastUid, doubtfulUid }: Position): string[] {
  return [validity, String(lastUid), ...(doubtfulUid > lastUid ? [String(doubtfulUid)] : [])];
}

async function listAfter(client: ImapFlow, mailbox: MailboxObject, lastUid: number): Promise<Listed[]> {
  if (mailbox.exists === 0) return [];
  const listed: Listed[] = [];
  const rows = client.fetch(`${lastUid + 1}:*`, { size: true, flags: true }, BY_UID);
  for await (const { uid, size, flags } of rows) {
    // `n:*` always takes in the last message, and a server may add news of flags, which has no size.
    if (uid <= lastUid || size === undefined) continue;
    listed.push({ uid, bytes: size, seen: !!flags?.has("\\Seen"), flagged: !!flags?.has("\\Flagged") });
  }
  return listed.sort((a, b) => a.uid - b.uid);
}

/** Small messages share a request, to save round trips. A large one is alone. */
function* batchesOf(listed: readonly Listed[]): Generator<Listed[]> {
  let batch: Listed[] = [];
  let bytes = 0;
  for (const message of listed) {
    if (batch.length === REQUEST_MESSAGES || (batch.length > 0 && bytes + message.bytes > REQUEST_BYTES)) {
      yield batch;
      batch = [];
      bytes = 0;
    }
    batch.push(message);
    bytes += message.bytes;
  }
  if (batch.length > 0) yield batch;
}

/** Goes on until a short piece, since some servers only estimate a message's size. */
async function* piecesOf(visit: Visit, client: ImapFlow, uid: number): AsyncGenerator<Buffer> {
  for (let start = 0; ; start += REQUEST_BYTES) {
    const row = await client.fetchOne(String(uid), { source: { start, maxLength: REQUEST_BYTES } }, BY_UID);
    const piece = row ? row.source : undefined;
    if (!piece) throw serverError(visit.server, `message ${uid} went while it was being fetched`);
    yield piece;
    if (piece.length !== REQUEST_BYTES) return;
  }
}

/** Returns the UIDs of the messages that came. */
async function deliverBatch(
  visit: Visit,
  client: ImapFlow,
  batch: readonly Listed[],
  progress: Progress,
  delivery: Delivery,
): Promise<number[]> {
  const awaited = new Map(batch.map((message) => [message.uid, message]));
  const delivered: number[] = [];
  const deliver = async (
    { uid, seen, flagged }: Listed,
    chunks: Buffer[] | AsyncIterable<Buffer>,
  ): Promise<void> => {
    await delivery.add({ content: withUnixLineEnds(chunks), seen, flagged, progress: { ...progress } });
    progress.done++;
    awaited.delete(uid);
    delivered.push(uid);
  };

  const [first] = batch;
  if (first && first.bytes > REQUEST_BYTES) {
    await deliver(first, piecesOf(visit, client, first.uid));
  } else {
    for await (const { uid, source } of client.fetch([...awaited.keys()], { source: true }, BY_UID)) {
      const message = awaited.get(uid);
      if (message && source) await deliver(message, [source]);
    }
  }
  for (const uid of awaited.keys())
    visit.warn(`${visit.server.host} listed message ${uid}, but did not send it`);
  return delivered;
}

export async function fetchImap(visit: Visit, truncate: boolean, delivery: Delivery): Promise<void> {
  await withImap(visit, async (client) => {
    const mailbox = await client.mailboxOpen(visit.server.mailbox, { readOnly: !truncate });
    const note = delivery.notes.fetched;
    const position = positionIn(mailbox, note);
    const listed = await listAfter(client, mailbox, position.lastUid);
    position.doubtfulUid = Math.min(position.doubtfulUid, listed.at(-1)?.uid ?? 0);
    // Mail that came under the old UIDs may have been refiled since.
    if (position.doubtfulUid > position.lastUid)
      await delivery.skipMailHeldIn(note ? "any folder" : "this folder");

    const progress = { label: `Fetching from ${visit.server.host}`, done: 0, total: listed.length };
    for (const batch of batchesOf(listed)) {
      const delivered = await deliverBatch(visit, client, batch, progress, delivery);
      await delivery.checkpoint();
      if (truncate && delivered.length > 0 && !(await client.messageDelete(delivered, BY_UID))) {
        throw serverError(visit.server, "it did not remove the messages that were fetched");
      }
      position.lastUid = batch.at(-1)?.uid ?? position.lastUid;
      delivery.notes.fetched = noteOf(position);
      delivery.settle();
    }
    delivery.notes.fetched = noteOf(position);
  });
}

/** What `fetchImap` would fetch, given its note. */
export function checkImap(visit: Visit, note: string[] | undefined): Promise<Waiting> {
  return withImap(visit, async (client) => {
    const mailbox = await client.mailboxOpen(visit.server.mailbox, { readOnly: true });
    const listed = await listAfter(client, mailbox, positionIn(mailbox, note).lastUid);
    return { count: listed.length, bytes: listed.reduce((sum, { bytes }) => sum + bytes, 0) };
  });
}
