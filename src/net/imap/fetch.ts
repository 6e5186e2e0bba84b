// Fetching messages from the open mailbox, each either whole or not at all.

import type { FetchMessageObject, FetchQueryObject, ImapFlow } from "imapflow";
import { withUnixLineEnds } from "../../text/line-ends.ts";
import { refusalIn } from "./refusal.ts";
import { formatUidSet, MAX_RANGES } from "./uid-set.ts";

/** The most that one request asks for: imapflow holds each message of an answer in memory. */
const REQUEST_BYTES = 2 * 1024 * 1024;
const BY_UID = { uid: true };
export const NOT_SENT = "it was listed, but not sent";

export interface Wanted {
  uid: number;
  /** RFC822.SIZE, which some servers only estimate. */
  bytes: number;
}

/**
 * Gets a message with LF line ends. If it turns out not to be whole, `content` throws; the taker must
 * then keep nothing and let the error through. It may not give the server a command.
 */
export type Taker<Message> = (message: Message, content: AsyncIterable<Buffer>) => Promise<void>;

export interface Withheld<Message> {
  message: Message;
  cause: string;
}

class NotWhole extends Error {}

/** Runs one UID FETCH. If the server ends it with NO, the responses before that count, and the error is returned. */
export async function uidFetch(
  client: ImapFlow,
  uidSet: string,
  query: FetchQueryObject,
  onResponse: (response: FetchMessageObject) => Promise<void> | void,
): Promise<unknown> {
  try {
    for await (const response of client.fetch(uidSet, query, BY_UID)) await onResponse(response);
    return undefined;
  } catch (error) {
    if (refusalIn(error) === undefined) throw error;
    return error;
  }
}

/** Small messages share a request, to save round trips. A large one is alone. The order is kept. */
export function* batchesOf<Message extends Wanted>(messages: Iterable<Message>): Generator<Message[]> {
  let batch: Message[] = [];
  let bytes = 0;
  for (const message of messages) {
    if (batch.length === MAX_RANGES || (batch.length > 0 && bytes + message.bytes > REQUEST_BYTES)) {
      yield batch;
      batch = [];
      bytes = 0;
    }
    batch.push(message);
    bytes += message.bytes;
  }
  if (batch.length > 0) yield batch;
}

/** A piece from `start`, or with no start all of the message. */
async function request(client: ImapFlow, uid: number, start?: number): Promise<Buffer> {
  const source = start === undefined || { start, maxLength: REQUEST_BYTES };
  const row = await client.fetchOne(String(uid), { source }, BY_UID).catch((error) => {
    const refusal = refusalIn(error);
    throw refusal === undefined ? error : new NotWhole(refusal);
  });
  const content = row ? row.source : undefined;
  if (!content?.length) throw new NotWhole(NOT_SENT);
  return content;
}

/**
 * A message is whole when it has the listed size, or when a request for all of it and a request for what
 * follows it agree on its end. `sentAsAll` is the answer to the first of those, if we have it.
 */
async function* piecesOf(
  client: ImapFlow,
  { uid, bytes }: Wanted,
  sentAsAll?: Buffer,
): AsyncGenerator<Buffer> {
  let piece = sentAsAll ?? (await request(client, uid, 0));
  let received = 0;
  let mayGoOn = !sentAsAll && piece.length === REQUEST_BYTES;
  while (piece.length > 0) {
    yield piece;
    received += piece.length;
    if (received === bytes && !mayGoOn) return;
    if (received === sentAsAll?.length && received > bytes) return;
    // One byte is asked for again, so that the end differs from an answer that was left out.
    const overlapping = await request(client, uid, received - 1);
    mayGoOn = overlapping.length === REQUEST_BYTES;
    piece = overlapping.subarray(1);
  }
  if (received === bytes || received === sentAsAll?.length) return;
  const all = await request(client, uid);
  if (all.length < received) throw new NotWhole("the server gave it with two different lengths");
  yield all.subarray(received);
}

/** Takes what one request brings at its full size. Returns the rest of what came, by UID. */
async function takeTogether<Message extends Wanted>(
  client: ImapFlow,
  awaited: Map<number, Message>,
  take: Taker<Message>,
): Promise<Map<number, Buffer>> {
  const inDoubt = new Map<number, Buffer>();
  await uidFetch(client, formatUidSet([...awaited.keys()]), { source: true }, async ({ uid, source }) => {
    const message = awaited.get(uid);
    if (!message || !source?.length) return;
    // Messages after a short one wait too, to stay in order.
    if (source.length < message.bytes || inDoubt.size > 0) {
      inDoubt.set(uid, source);
    } else {
      await take(message, withUnixLineEnds([source]));
      awaited.delete(uid);
    }
  });
  return inDoubt;
}

/** Gives each message of one of `batchesOf` to `take`, and returns those that the server kept back. */
export async function fetchBatch<Message extends Wanted>(
  client: ImapFlow,
  batch: readonly Message[],
  take: Taker<Message>,
): Promise<Withheld<Message>[]> {
  const awaited = new Map(batch.map((message) => [message.uid, message]));
  const isLarge = batch.some(({ bytes }) => bytes > REQUEST_BYTES);
  const inDoubt = isLarge ? undefined : await takeTogether(client, awaited, take);
  const withheld: Withheld<Message>[] = [];
  // One by one, so that a message which the server refuses holds up no other.
  for (const message of awaited.values()) {
    try {
      const sentAsAll = inDoubt && (inDoubt.get(message.uid) ?? (await request(client, message.uid)));
      await take(message, withUnixLineEnds(piecesOf(client, message, sentAsAll)));
    } catch (error) {
      if (!(error instanceof NotWhole)) throw error;
      withheld.push({ message, cause: error.message });
    }
  }
  return withheld;
}
