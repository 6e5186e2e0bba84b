// The trash and Gmail's All Mail are never synced in full. They are searched for particular messages.
import type { SearchObject } from "imapflow";
import { slicesOf } from "../../base/collections.ts";
import { NumberSet } from "../../store/number-set.ts";
import { NO_UID, NO_UID_VALIDITY, type SyncEntry, TRASH } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import type { SyncRun } from "../run.ts";
import type { ChangeSet, MessageState, RemoteMessage } from "./change-set.ts";
import { fetchHeaders } from "./identify.ts";
import { messageAt } from "./mailbox.ts";

/** Each adds a level of OR to the request. */
const MAX_IDS_PER_SEARCH = 40;

async function searchMailbox(
  run: SyncRun,
  mirror: Mirror,
  searches: SearchObject[],
): Promise<RemoteMessage[]> {
  if (searches.length === 0 || !run.mailboxList.find(mirror.mailbox)) return [];
  const mailbox = await run.mailboxList.open(run.client, mirror.mailbox, "read");
  let found = NumberSet.empty;
  for (const criteria of searches) found = found.union(await mailbox.search(criteria));
  const uidsByFlag = await mailbox.uidsByFlag();
  return found
    .minus(uidsByFlag.deleted)
    .toArray()
    .map((uid) => messageAt(mirror, { uidValidity: mailbox.uidValidity, uid }, uidsByFlag, false));
}

/** The search for whatever has come to a mailbox since the earliest of these steps began. */
function addedSince(entries: readonly (SyncEntry | undefined)[]): SearchObject[] {
  let first = Number.POSITIVE_INFINITY;
  for (const entry of entries) {
    if (entry?.pending && "fromUid" in entry.pending) first = Math.min(first, entry.pending.fromUid);
  }
  return Number.isFinite(first) ? [{ uid: `${Math.max(first, 1)}:*` }] : [];
}

function isMovingTo({ entry }: MessageState, mailbox: string): boolean {
  return entry?.pending?.step === "move" && entry.pending.to === mailbox;
}

/** Candidates for messages whose move to the trash was interrupted, or whose files have been restored. */
export function searchTrash(run: SyncRun, { states, trash }: ChangeSet): Promise<RemoteMessage[]> {
  const concerned = states.filter((state) => state.baseMirror === trash || isMovingTo(state, TRASH));
  return searchMailbox(run, trash, addedSince(concerned.map(({ entry }) => entry)));
}

function searchesForIds(ids: readonly string[]): SearchObject[] {
  return [...slicesOf(ids, MAX_IDS_PER_SEARCH)].map((batch) => ({
    or: batch.map((emailId) => ({ emailId })),
  }));
}

/** Stands for a copy in All Mail that the server does not show. It has no UID, so nothing can be done to it. */
function presumedArchived(all: Mirror, { hash, flags, remote }: SyncEntry): RemoteMessage {
  const presumed = { ...remote, uidValidity: NO_UID_VALIDITY, uid: NO_UID };
  return { mirror: all, remote: presumed, flags, hash, skipReason: "not mirrored" };
}

/**
 * On Gmail, a message that has lost its last label is archived, unless it has left All Mail too. If All Mail is
 * hidden, or shows only its newest, the message is taken to be archived unless it is in the trash.
 */
export async function searchAllMail(
  run: SyncRun,
  changeSet: ChangeSet,
  all: Mirror,
): Promise<RemoteMessage[]> {
  const lost = changeSet.states.filter(
    ({ message, hiddenMessage, baseMirror }) => !message && !hiddenMessage && baseMirror !== changeSet.trash,
  );
  const lostEntries = new Set(lost.map(({ entry }) => entry));
  const wanted = new Map<string, SyncEntry>();
  for (const state of lost) {
    const id = state.entry?.remote?.gmailId;
    const hasOtherLabel = changeSet.entriesByGmailId.get(id ?? "")?.some((other) => !lostEntries.has(other));
    const isWanted = !hasOtherLabel || state.baseMirror === all || isMovingTo(state, all.mailbox);
    if (id !== undefined && state.entry && isWanted) wanted.set(id, state.entry);
  }
  const recent = addedSince(lost.flatMap(({ entry, baseMirror }) => (baseMirror === all ? entry : [])));
  const found = all.isOnDemand
    ? []
    : await searchMailbox(run, all, [...recent, ...searchesForIds([...wanted.keys()])]);
  const isPartial = all.window || !run.mailboxList.find(all.mailbox);
  if (!isPartial) return found;

  const trashed = await searchMailbox(run, changeSet.trash, searchesForIds([...wanted.keys()]));
  await fetchHeaders(run, [...found, ...trashed]);
  for (const { remote } of [...found, ...trashed]) wanted.delete(remote.gmailId ?? "");
  return [...found, ...[...wanted.values()].map((entry) => presumedArchived(all, entry))];
}
