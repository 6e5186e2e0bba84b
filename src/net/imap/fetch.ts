// Fetching message bodies from the selected mailbox, each either whole or not at all.

import type { FetchMessageObject, FetchQueryObject, ImapFlow } from "imapflow";
import { Header } from "../../header/fields.ts";
import { withUnixLineEnds } from "../../text/line-ends.ts";
import { isNotice, NOTICE_SENT } from "../accounts/providers.ts";
import { fetchRefusalText, Refusal } from "./errors.ts";
import { BY_UID, formatUidSet, MAX_RANGES } from "./uid-set.ts";

/** The most that one request asks for: imapflow holds each message of an answer in memory. */
const REQUEST_BYTES = 2 * 1024 * 1024;
export const NOT_SENT = "it was listed, but not sent";

interface FetchTarget {
  uid: number;
  /** RFC822.SIZE, which some servers only estimate. */
  bytes: number;
}

/**
 * Receives a message with LF line ends. If it is incomplete, `content` throws, and the consumer must discard
 * it and rethrow. The consumer must not send an IMAP command.
 */
type MessageConsumer<Message> = (message: Message, content: AsyncIterable<Buffer>) => Promise<void>;

interface FetchFailure<Message> {
  message: Message;
  cause: string;
}

class IncompleteMessage extends Error {}

/** Runs one UID FETCH. If the server ends it with NO, the responses before that count, and the refusal is returned. */
export async function uidFetch(
  client: ImapFlow,
  uidSet: string,
  query: FetchQueryObject,
  onResponse: (response: FetchMessageObject) => Promise<void> | void,
  changedSince?: bigint,
): Promise<Refusal | undefined> {
  try {
    const responses = client.fetch(uidSet, query, { ...BY_UID, changedSince });
    for await (const response of responses) await onResponse(response);
    return undefined;
  } catch (error) {
    return new Refusal(`the server would not send mail: ${fetchRefusalText(error)}`);
  }
}

/** Small messages share a request, to save round trips. A large one is alone. The order is kept. */
export function* batchesOf<Message extends { bytes: number }>(
  messages: Iterable<Message>,
  maxSize = MAX_RANGES,
): Generator<Message[]> {
  let batch: Message[] = [];
  let bytes = 0;
  for (const message of messages) {
    if (batch.length === maxSize || (batch.length > 0 && bytes + message.bytes > REQUEST_BYTES)) {
      yield batch;
      batch = [];
      bytes = 0;
    }
    batch.push(message);
    bytes += message.bytes;
  }
  if (batch.length > 0) yield batch;
}

/** A partial FETCH from `start`, or with no start the whole message. */
async function fetchBody(client: ImapFlow, uid: number, start?: number): Promise<Buffer> {
  const source = start === undefined || { start, maxLength: REQUEST_BYTES };
  const response = await client.fetchOne(String(uid), { source }, BY_UID).catch((error) => {
    throw new IncompleteMessage(fetchRefusalText(error));
  });
  const content = response ? response.source : undefined;
  if (!content?.length) throw new IncompleteMessage(NOT_SENT);
  return content;
}

/**
 * A message is complete when it has its RFC822.SIZE, or when a full FETCH and a partial FETCH past its end
 * agree on its length. `fullResponse` is the result of the full FETCH, if there has been one.
 */
async function* chunksOf(
  client: ImapFlow,
  { uid, bytes }: FetchTarget,
  fullResponse?: Buffer,
): AsyncGenerator<Buffer> {
  let chunk = fullResponse ?? (await fetchBody(client, uid, 0));
  if (isNotice(new Header(chunk))) throw new IncompleteMessage(NOTICE_SENT);
  let received = 0;
  let mayContinue = !fullResponse && chunk.length === REQUEST_BYTES;
  while (chunk.length > 0) {
    yield chunk;
    received += chunk.length;
    if (received === bytes && !mayContinue) return;
    if (received === fullResponse?.length && received > bytes) return;
    // Overlap by one byte, so that the end of the message can be told from an omitted response.
    const overlapping = await fetchBody(client, uid, received - 1);
    mayContinue = overlapping.length === REQUEST_BYTES;
    chunk = overlapping.subarray(1);
  }
  if (received === bytes || received === fullResponse?.length) return;
  const all = await fetchBody(client, uid);
  if (all.length < received) throw new IncompleteMessage("the server gave it with two different lengths");
  yield all.subarray(received);
}

/** Fetches with one command, and consumes the messages that have their full size. Returns the others, by UID. */
async function fetchTogether<Message extends FetchTarget>(
  client: ImapFlow,
  outstanding: Map<number, Message>,
  consume: MessageConsumer<Message>,
): Promise<Map<number, Buffer>> {
  const short = new Map<number, Buffer>();
  await uidFetch(client, formatUidSet([...outstanding.keys()]), { source: true }, async ({ uid, source }) => {
    const message = outstanding.get(uid);
    if (!message || !source?.length) return;
    // Messages after a short one wait too, to stay in order.
    if (source.length < message.bytes || short.size > 0 || isNotice(new Header(source))) {
      short.set(uid, source);
    } else {
      await consume(message, withUnixLineEnds([source]));
      outstanding.delete(uid);
    }
  });
  return short;
}

/** Passes each message of a batch from `batchesOf` to `consume`. Returns those that the server failed to send. */
export async function fetchBatch<Message extends FetchTarget>(
  client: ImapFlow,
  batch: readonly Message[],
  consume: MessageConsumer<Message>,
): Promise<FetchFailure<Message>[]> {
  const outstanding = new Map(batch.map((message) => [message.uid, message]));
  const isLarge = batch.some(({ bytes }) => bytes > REQUEST_BYTES);
  const short = isLarge ? undefined : await fetchTogether(client, outstanding, consume);
  const failures: FetchFailure<Message>[] = [];
  // Fetch the rest singly, so that one refused message does not block the others.
  for (const message of outstanding.values()) {
    try {
      const fullResponse = short && (short.get(message.uid) ?? (await fetchBody(client, message.uid)));
      await consume(message, withUnixLineEnds(chunksOf(client, message, fullResponse)));
    } catch (error) {
      if (!(error instanceof IncompleteMessage)) throw error;
      failures.push({ message, cause: error.message });
    }
  }
  return failures;
}
