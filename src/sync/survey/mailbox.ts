// Looking at a mirror's mailbox.

import { ANSWERED, FLAGGED, type Flags, UNSEEN } from "../../net/imap/flags.ts";
import { searchAmong } from "../../net/imap/listing.ts";
import { statusText } from "../../net/imap/mailboxes.ts";
import type { Marks, OpenMailbox } from "../../net/imap/open-mailbox.ts";
import { shortDigest } from "../../store/content-hash.ts";
import { NumberSet } from "../../store/number-set.ts";
import { type CopyNote, type Entry, NO_UID } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import type { Run } from "../run.ts";
import type { Case, RemoteMessage } from "./survey.ts";

export interface MailboxSighting {
  copyOf(entry: Entry): Pick<Case, "message" | "marked" | "isRenumbered">;
  /** The messages that no entry names. */
  others: RemoteMessage[];
}

export const NO_MAILBOX: MailboxSighting = { copyOf: () => ({}), others: [] };

/** For a mailbox that has not changed, in which everything is as the entries say. */
export function mailboxAsRecorded(mirror: Mirror): MailboxSighting {
  return { copyOf: ({ copy, flags }) => ({ message: copy && { mirror, copy, flags } }), others: [] };
}

export function messageAt(mirror: Mirror, copy: CopyNote, marks: Marks, isMirrored: boolean): RemoteMessage {
  return { mirror, copy, flags: flagsIn(marks, copy.uid), unwanted: isMirrored ? undefined : "not mirrored" };
}

function flagsIn({ unseen, flagged, answered }: Marks, uid: number): Flags {
  return (
    (unseen.has(uid) ? UNSEEN : 0) | (flagged.has(uid) ? FLAGGED : 0) | (answered.has(uid) ? ANSWERED : 0)
  );
}

/** Differs once the mailbox has changed. Without CONDSTORE, only a search shows that a flag has. */
export async function mailboxStamp({ server, account }: Run, mirror: Mirror): Promise<string | undefined> {
  const status = server.find(mirror.mailbox)?.status;
  if (!status) return undefined;
  const { passedOver } = mirror;
  if (passedOver && (account.sync?.since?.getTime() ?? 0) < passedOver.sinceMs) return undefined;
  if (status.modseq || status.messages === 0) return statusText(status);
  const marks = await (await server.open(mirror.mailbox, "read")).marks();
  return statusText(status) + shortDigest(Object.values(marks).join(";"));
}

/** Notes what a first run is to fetch, and what `-since` leaves. An earlier date on the line fetches more. */
async function noteBacklog(
  { account }: Run,
  mirror: Mirror,
  mailbox: OpenMailbox,
  uids: NumberSet,
): Promise<void> {
  const { validity } = mailbox;
  const before = mirror.passedOver;
  const wantedMs = account.sync?.since?.getTime() ?? 0;
  const isWidened = before !== undefined && wantedMs < before.sinceMs;
  const isFresh = !mirror.isBegun || isWidened;
  if (isFresh) mirror.backlog = { validity, below: (uids.last ?? 0) + 1, isCompared: false };
  if (!isFresh && (!before || before.validity === validity)) return;
  const sinceMs = isFresh ? wantedMs : (before?.sinceMs ?? 0);
  const old = sinceMs > 0 ? uids.minus(await mailbox.search({ since: new Date(sinceMs) })) : NumberSet.empty;
  mirror.passedOver = old.size > 0 ? { validity, sinceMs, uids: old.ranges } : undefined;
}

export async function lookAtMailbox(
  run: Run,
  mirror: Mirror,
  entries: readonly Entry[],
): Promise<MailboxSighting> {
  const mailbox = await run.server.open(mirror.mailbox, "read");
  const { validity } = mailbox;
  const { uids: listed, shownFrom } = await mailbox.contents();
  const marks = await mailbox.marks();
  if (mirror.role !== "all") await noteBacklog(run, mirror, mailbox, listed);

  const copies = entries.flatMap(({ copy }) => (copy && copy.uid !== NO_UID ? copy : []));
  const known = NumberSet.of(copies.flatMap((copy) => (copy.validity === validity ? copy.uid : [])));
  // A listing can miss a message, so each absence is asked about once more.
  const absent = known.minus(listed).between(shownFrom, Number.POSITIVE_INFINITY);
  const gone = absent.minus(await searchAmong(run.client, absent));

  const old = NumberSet.ofRanges(mirror.passedOver?.uids ?? []);
  const mayBeOurs = !mirror.isBegun || known.size < copies.length;
  const unknown = mirror.role === "all" ? NumberSet.empty : listed.minus(known).minus(marks.deleted);
  return {
    copyOf({ copy, flags }) {
      if (!copy || copy.uid === NO_UID) return {};
      if (copy.validity !== validity) return { isRenumbered: true };
      if (gone.has(copy.uid)) return {};
      const message = { mirror, copy, flags: listed.has(copy.uid) ? flagsIn(marks, copy.uid) : flags };
      return marks.deleted.has(copy.uid) ? { marked: message } : { message };
    },
    others: (mayBeOurs ? unknown : unknown.minus(old))
      .toArray()
      .map((uid) => messageAt(mirror, { validity, uid }, marks, !old.has(uid))),
  };
}
