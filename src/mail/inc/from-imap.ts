// One-way fetching from an IMAP mailbox.

import type { ImapFlow, MailboxObject } from "imapflow";
import { withImap } from "../../net/imap/connection.ts";
import { batchesOf, fetchBatch } from "../../net/imap/fetch.ts";
import { listAmong, listFrom, type MessageInfo, searchAmong } from "../../net/imap/listing.ts";
import { keptBack, serverError, type Visit, type Waiting, waitingOf } from "../../net/server.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { Incorporation } from "./incorporation.ts";
import type { SourceNotes } from "./source-notes.ts";

/** How far the mailbox has been fetched. */
interface Position {
  validity: string;
  lastUid: number;
  /** Messages up to this one may have been fetched before, under other UIDs. */
  doubtfulUid: number;
  /** Messages that were passed over: the server kept them back, or they are marked as deleted. */
  passedOver: NumberSet;
}

function uidsIn(words: readonly string[]): NumberSet {
  const ranges = words.map((word) => /^(\d+)(?:-(\d+))?$/.exec(word)).filter((range) => range !== null);
  return NumberSet.ofRanges(ranges.map(([, first, last = first]) => [Number(first), Number(last)]));
}

function positionIn(mailbox: MailboxObject, notes: SourceNotes): Position {
  const validity = String(mailbox.uidValidity);
  const [notedValidity, lastUid, doubtfulUid] = notes.fetched ?? [];
  if (notedValidity !== validity) {
    return { validity, lastUid: 0, doubtfulUid: Number.POSITIVE_INFINITY, passedOver: NumberSet.empty };
  }
  const passedOver = uidsIn(notes.toRetry).between(1, Number(lastUid) || 0);
  return { validity, lastUid: Number(lastUid) || 0, doubtfulUid: Number(doubtfulUid) || 0, passedOver };
}

function note(notes: SourceNotes, { validity, lastUid, doubtfulUid, passedOver }: Position): void {
  const isInDoubt = doubtfulUid >= Math.min(lastUid + 1, passedOver.first ?? lastUid + 1);
  notes.record({
    fetched: [validity, String(lastUid), ...(isInDoubt ? [String(doubtfulUid)] : [])],
    toRetry: passedOver.size > 0 ? passedOver.toString().split(" ") : [],
  });
}

/** What to fetch now, and every UID that the server may hold and that we lack. */
async function survey(
  client: ImapFlow,
  position: Position,
): Promise<{ listed: MessageInfo[]; lacking: NumberSet }> {
  const { lastUid, passedOver } = position;
  const { messages, gaps } = await listFrom(client, lastUid + 1);
  // A server may leave the first new message out of a listing, where no gap shows it.
  const belowListing = NumberSet.ofRanges([[lastUid + 1, messages[0]?.uid ?? lastUid + 1]]);
  const listedNow = NumberSet.of(messages.map(({ uid }) => uid));
  const unlisted = messages.length > 0 ? belowListing.union(NumberSet.ofRanges(gaps)) : NumberSet.empty;
  const earlier = await searchAmong(client, passedOver.union(unlisted).minus(listedNow));
  const all = [...(await listAmong(client, earlier)), ...messages].sort((a, b) => a.uid - b.uid);
  return {
    listed: all.filter(({ flags }) => !flags?.has("\\Deleted")),
    lacking: earlier.union(listedNow),
  };
}

export async function fetchImap(
  visit: Visit,
  truncate: boolean,
  inc: Incorporation,
  notes: SourceNotes,
): Promise<void> {
  const { server } = visit;
  await withImap(visit, async (client) => {
    const position = positionIn(await client.mailboxOpen(server.mailbox, { readOnly: !truncate }), notes);
    const namedBefore = position.passedOver;
    // Mail that came under the old UIDs may have been refiled since.
    const scope = notes.fetched ? "any folder" : "this folder";
    let { listed, lacking } = await survey(client, position);
    position.doubtfulUid = Math.min(position.doubtfulUid, lacking.last ?? 0);
    const advanceTo = (uid: number): void => {
      position.lastUid = Math.max(position.lastUid, uid);
      position.passedOver = lacking.between(1, position.lastUid);
      note(notes, position);
    };

    const progress = { label: `Fetching from ${server.host}`, done: 0, total: listed.length };
    for (const batch of batchesOf(listed)) {
      const delivered: number[] = [];
      const withheld = await fetchBatch(client, batch, async ({ uid, flags }, content) => {
        const [seen, flagged] = [flags?.has("\\Seen"), flags?.has("\\Flagged")];
        const duplicateScope = uid <= position.doubtfulUid ? scope : undefined;
        await inc.add({ content, seen, flagged, duplicateScope, progress: { ...progress } });
        progress.done++;
        delivered.push(uid);
      });
      await inc.checkpoint();
      if (truncate && delivered.length > 0 && !(await client.messageDelete(delivered, { uid: true }))) {
        throw serverError(server, "it did not remove the messages that were fetched");
      }
      lacking = lacking.minus(NumberSet.of(delivered));
      advanceTo(batch.at(-1)?.uid ?? 0);
      inc.acknowledge();
      for (const { message, cause } of withheld) {
        if (!namedBefore.has(message.uid)) visit.warn(keptBack(server, message.uid, cause));
      }
    }
    advanceTo(lacking.last ?? 0);
  });
}

/** What `fetchImap` would fetch. */
export function checkImap(visit: Visit, notes: SourceNotes): Promise<Waiting> {
  return withImap(visit, async (client) => {
    const mailbox = await client.mailboxOpen(visit.server.mailbox, { readOnly: true });
    return waitingOf((await survey(client, positionIn(mailbox, notes))).listed);
  });
}

/** For a synced account, where sync alone knows what is new: the mail that has not been read anywhere. */
export function checkUnseen(visit: Visit): Promise<Waiting> {
  return withImap(visit, async (client) => {
    await client.mailboxOpen(visit.server.mailbox, { readOnly: true });
    const uids = await client.search({ seen: false, deleted: false }, { uid: true });
    if (!uids) throw serverError(visit.server, "it refused to search for unseen mail");
    return waitingOf(await listAmong(client, NumberSet.of(uids)));
  });
}
