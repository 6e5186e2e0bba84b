// One-way fetching from an IMAP mailbox.

import type { ImapFlow, MailboxObject } from "imapflow";
import { withImap } from "../../net/imap/connection.ts";
import { expectOk } from "../../net/imap/errors.ts";
import { batchesOf, fetchBatch } from "../../net/imap/fetch.ts";
import { listAmong, listFrom, type MessageInfo, searchAmong } from "../../net/imap/listing.ts";
import {
  type ConnectionOptions,
  fetchFailureText,
  type MailboxTotals,
  serverError,
  totalsOf,
} from "../../net/server.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { Incorporation } from "./incorporation.ts";
import type { SourceState } from "./source-state.ts";

/** How far the mailbox has been fetched. */
interface FetchPosition {
  uidValidity: string;
  lastUid: number;
  /** Messages up to this one may have been fetched before, under other UIDs. */
  lastPossibleDuplicateUid: number;
  /** Messages that the server failed to send, or that have the \Deleted flag. */
  skipped: NumberSet;
}

function uidsIn(words: readonly string[]): NumberSet {
  const ranges = words.map((word) => /^(\d+)(?:-(\d+))?$/.exec(word)).filter((range) => range !== null);
  return NumberSet.ofRanges(ranges.map(([, first, last = first]) => [Number(first), Number(last)]));
}

function positionIn(mailbox: MailboxObject, state: SourceState): FetchPosition {
  const uidValidity = String(mailbox.uidValidity);
  const [savedUidValidity, lastUid, lastPossibleDuplicateUid] = state.fetched ?? [];
  if (savedUidValidity !== uidValidity) {
    return {
      uidValidity,
      lastUid: 0,
      lastPossibleDuplicateUid: Number.POSITIVE_INFINITY,
      skipped: NumberSet.empty,
    };
  }
  const skipped = uidsIn(state.toRetry).between(1, Number(lastUid) || 0);
  return {
    uidValidity,
    lastUid: Number(lastUid) || 0,
    lastPossibleDuplicateUid: Number(lastPossibleDuplicateUid) || 0,
    skipped,
  };
}

function savePosition(
  state: SourceState,
  { uidValidity, lastUid, lastPossibleDuplicateUid, skipped }: FetchPosition,
): void {
  const mayBeDuplicates = lastPossibleDuplicateUid >= Math.min(lastUid + 1, skipped.first ?? lastUid + 1);
  state.record({
    fetched: [uidValidity, String(lastUid), ...(mayBeDuplicates ? [String(lastPossibleDuplicateUid)] : [])],
    toRetry: skipped.size > 0 ? skipped.toString().split(" ") : [],
  });
}

/** What to fetch now, and every UID that the server may hold and that we lack. */
async function listNewMessages(
  client: ImapFlow,
  position: FetchPosition,
): Promise<{ listed: MessageInfo[]; missing: NumberSet }> {
  const { lastUid, skipped } = position;
  const { messages, gaps } = await listFrom(client, lastUid + 1);
  // A server may leave the first new message out of a listing, where no gap shows it.
  const belowListing = NumberSet.ofRanges([[lastUid + 1, messages[0]?.uid ?? lastUid + 1]]);
  const listedNow = NumberSet.of(messages.map(({ uid }) => uid));
  const unlisted = messages.length > 0 ? belowListing.union(NumberSet.ofRanges(gaps)) : NumberSet.empty;
  const earlier = await searchAmong(client, skipped.union(unlisted).minus(listedNow));
  const all = [...(await listAmong(client, earlier)), ...messages].sort((a, b) => a.uid - b.uid);
  return {
    listed: all.filter(({ flags }) => !flags?.has("\\Deleted")),
    missing: earlier.union(listedNow),
  };
}

export async function fetchImap(
  connectionOptions: ConnectionOptions,
  truncate: boolean,
  inc: Incorporation,
  state: SourceState,
): Promise<void> {
  const { server } = connectionOptions;
  await withImap(connectionOptions, async (client) => {
    const position = positionIn(await client.mailboxOpen(server.mailbox, { readOnly: !truncate }), state);
    const reportedBefore = position.skipped;
    // Mail that came under the old UIDs may have been refiled since.
    const scope = state.fetched ? "any folder" : "this folder";
    let { listed, missing } = await listNewMessages(client, position);
    position.lastPossibleDuplicateUid = Math.min(position.lastPossibleDuplicateUid, missing.last ?? 0);
    const advanceTo = (uid: number): void => {
      position.lastUid = Math.max(position.lastUid, uid);
      position.skipped = missing.between(1, position.lastUid);
      savePosition(state, position);
    };

    const progress = { label: `Fetching from ${server.host}`, done: 0, total: listed.length };
    for (const batch of batchesOf(listed)) {
      const delivered: number[] = [];
      const failures = await fetchBatch(client, batch, async ({ uid, flags }, content) => {
        const [seen, flagged] = [flags?.has("\\Seen"), flags?.has("\\Flagged")];
        const duplicateScope = uid <= position.lastPossibleDuplicateUid ? scope : undefined;
        await inc.add({ content, seen, flagged, duplicateScope, progress: { ...progress } });
        progress.done++;
        delivered.push(uid);
      });
      await inc.checkpoint();
      if (truncate && delivered.length > 0) {
        const removing = client.messageDelete(delivered, { uid: true });
        await expectOk(client, "remove the messages that were fetched", removing);
      }
      missing = missing.minus(NumberSet.of(delivered));
      advanceTo(batch.at(-1)?.uid ?? 0);
      inc.acknowledge();
      for (const { message, cause } of failures) {
        if (!reportedBefore.has(message.uid))
          connectionOptions.warn(fetchFailureText(server, message.uid, cause));
      }
    }
    advanceTo(missing.last ?? 0);
  });
}

/** What `fetchImap` would fetch. */
export function checkImap(connectionOptions: ConnectionOptions, state: SourceState): Promise<MailboxTotals> {
  return withImap(connectionOptions, async (client) => {
    const mailbox = await client.mailboxOpen(connectionOptions.server.mailbox, { readOnly: true });
    return totalsOf((await listNewMessages(client, positionIn(mailbox, state))).listed);
  });
}

/** For a synced account, where sync alone knows what is new: the mail that has not been read anywhere. */
export function checkUnseen(connectionOptions: ConnectionOptions): Promise<MailboxTotals> {
  return withImap(connectionOptions, async (client) => {
    await client.mailboxOpen(connectionOptions.server.mailbox, { readOnly: true });
    const uids = await client.search({ seen: false, deleted: false }, { uid: true });
    if (!uids) throw serverError(connectionOptions.server, "it refused to search for unseen mail");
    return totalsOf(await listAmong(client, NumberSet.of(uids)));
  });
}
