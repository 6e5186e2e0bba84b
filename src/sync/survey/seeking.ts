// The trash and Gmail's All Mail are never listed. Particular messages are looked for in them.
import type { SearchObject } from "imapflow";
import { NumberSet } from "../../store/number-set.ts";
import { type Entry, TRASH } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import type { Run } from "../run.ts";
import { messageAt } from "./mailbox.ts";
import type { Case, RemoteMessage, Survey } from "./survey.ts";

/** Each adds a level of OR to the request. */
const IDS_TOGETHER = 40;

async function seek(run: Run, mirror: Mirror, searches: SearchObject[]): Promise<RemoteMessage[]> {
  if (searches.length === 0 || !run.server.find(mirror.mailbox)) return [];
  const mailbox = await run.server.open(mirror.mailbox, "read");
  let found = NumberSet.empty;
  for (const criteria of searches) found = found.union(await mailbox.search(criteria));
  const marks = await mailbox.marks();
  return found
    .minus(marks.deleted)
    .toArray()
    .map((uid) => messageAt(mirror, { validity: mailbox.validity, uid }, marks, false));
}

/** The search for whatever has come to a mailbox since the earliest of these steps began. */
function addedSince(entries: readonly (Entry | undefined)[]): SearchObject[] {
  let first = Number.POSITIVE_INFINITY;
  for (const entry of entries) {
    if (entry?.pending && "fromUid" in entry.pending) first = Math.min(first, entry.pending.fromUid);
  }
  return Number.isFinite(first) ? [{ uid: `${Math.max(first, 1)}:*` }] : [];
}

export function isMovingTo({ entry }: Case, mailbox: string): boolean {
  return entry?.pending?.step === "move" && entry.pending.to === mailbox;
}

/** What may be the copies of messages that were on their way to the trash, or whose files are back. */
export function seekInTrash(run: Run, { cases, trash }: Survey): Promise<RemoteMessage[]> {
  const concerned = cases.filter((subject) => subject.agreedAt === trash || isMovingTo(subject, TRASH));
  return seek(run, trash, addedSince(concerned.map(({ entry }) => entry)));
}

/** On Gmail, a message that has lost its last label is archived, unless it has left All Mail too. */
export async function seekInAllMail(run: Run, survey: Survey, all: Mirror): Promise<RemoteMessage[]> {
  const lost = survey.cases.filter(({ message, agreedAt }) => !message && agreedAt !== survey.trash);
  const lostEntries = new Set(lost.map(({ entry }) => entry));
  const ids = lost.flatMap((subject) => {
    const id = subject.entry?.copy?.gmailId;
    const hasOtherLabel = survey.labelled.get(id ?? "")?.some((other) => !lostEntries.has(other));
    const isWanted = !hasOtherLabel || subject.agreedAt === all || isMovingTo(subject, all.mailbox);
    return id !== undefined && isWanted ? id : [];
  });
  const searches = addedSince(lost.flatMap(({ entry, agreedAt }) => (agreedAt === all ? entry : [])));
  for (let at = 0; at < ids.length; at += IDS_TOGETHER) {
    searches.push({ or: ids.slice(at, at + IDS_TOGETHER).map((emailId) => ({ emailId })) });
  }
  return seek(run, all, searches);
}
