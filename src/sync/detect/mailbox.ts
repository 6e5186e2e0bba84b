// Scanning a mirror's mailbox.

import { searchAmong } from "../../net/imap/listing.ts";
import { showsEveryChange, statusStamp } from "../../net/imap/mailboxes.ts";
import type { SelectedMailbox, UidsByFlag } from "../../net/imap/selected-mailbox.ts";
import { shortDigest } from "../../store/content-hash.ts";
import { NumberSet } from "../../store/number-set.ts";
import { NO_UID, type RemoteInfo, type SyncEntry } from "../record/entry.ts";
import { isBacklog, isHidden, type Mirror } from "../record/mirror.ts";
import type { SyncRun } from "../run.ts";
import type { MessageState, RemoteMessage } from "./change-set.ts";
import { prefetchHeaders } from "./identify.ts";
import { flagsIn, listMailbox, type MailboxListing, remoteInfoAt } from "./mailbox-listing.ts";
import { verifyUids } from "./verify.ts";
import { windowOf } from "./window.ts";

export interface MailboxObservation {
  remoteOf(
    entry: SyncEntry,
  ): Pick<MessageState, "message" | "deletedMessage" | "hiddenMessage" | "uidValidityChanged">;
  /** The messages that no entry names. */
  others: RemoteMessage[];
}

export const NO_MAILBOX: MailboxObservation = { remoteOf: () => ({}), others: [] };

/** For a mailbox that has not changed, in which everything is as the entries say. */
export function mailboxAsRecorded(mirror: Mirror): MailboxObservation {
  return {
    remoteOf({ remote, flags }) {
      if (!remote) return {};
      const message = { mirror, remote, flags };
      return isHidden(mirror, remote) ? { hiddenMessage: message } : { message };
    },
    others: [],
  };
}

export function messageAt(
  mirror: Mirror,
  remote: RemoteInfo,
  uidsByFlag: UidsByFlag,
  isMirrored: boolean,
): RemoteMessage {
  return {
    mirror,
    remote,
    flags: flagsIn(uidsByFlag, remote.uid),
    skipReason: isMirrored ? undefined : "not mirrored",
  };
}

/** Without CONDSTORE, only a search shows that a flag has changed. */
export function needsSearch({ mailboxList }: SyncRun, { mailbox }: Mirror): boolean {
  const status = mailboxList.find(mailbox)?.status;
  return !!status?.messages && !showsEveryChange(status);
}

/** Differs once the mailbox has changed. */
export async function mailboxStamp(run: SyncRun, mirror: Mirror): Promise<string | undefined> {
  const { client, mailboxList, account } = run;
  if (mirror.isOnDemand) return "none";
  const status = mailboxList.find(mirror.mailbox)?.status;
  if (!status) return undefined;
  const { skipped } = mirror;
  if (skipped && (account.sync?.since?.getTime() ?? 0) < skipped.sinceMs) return undefined;
  if (!needsSearch(run, mirror)) return statusStamp(status);
  const mailbox = await mailboxList.open(client, mirror.mailbox, "read");
  const uidSets = Object.values(await mailbox.uidsByFlag());
  // Without UIDNEXT, one deletion and one arrival leave the status as it was.
  if (!status.uidNext) uidSets.push(await mailbox.search({ all: true }));
  return statusStamp(status) + shortDigest(uidSets.join(";"));
}

/** Records the first run's backlog, and the UIDs that `-since` skips. An earlier `-since` starts a new backlog. */
async function recordBacklog(
  { account }: SyncRun,
  mirror: Mirror,
  { uidValidity, uids }: MailboxListing,
  open: () => Promise<SelectedMailbox>,
): Promise<void> {
  const before = mirror.skipped;
  const wantedMs = account.sync?.since?.getTime() ?? 0;
  const isWidened = before !== undefined && wantedMs < before.sinceMs;
  const isFresh = !mirror.isInitialized || isWidened;
  if (isFresh) mirror.backlog = { uidValidity, below: (uids.last ?? 0) + 1, isCompared: false };
  if (!isFresh && (!before || before.uidValidity === uidValidity)) return;
  const sinceMs = isFresh ? wantedMs : (before?.sinceMs ?? 0);
  const old =
    sinceMs > 0 ? uids.minus(await (await open()).search({ since: new Date(sinceMs) })) : NumberSet.empty;
  mirror.skipped = old.size > 0 ? { uidValidity, sinceMs, uids: old.ranges } : undefined;
}

/** `mayBeRenamed` is set if mailboxes have come or gone, so that this name may be another mailbox's now. */
export async function observeMailbox(
  run: SyncRun,
  mirror: Mirror,
  entries: readonly SyncEntry[],
  mayBeRenamed: boolean,
): Promise<MailboxObservation> {
  const { client, mailboxList, options } = run;
  if (mirror.deniedFlags && !options.dryRun) {
    mirror.deniedFlags = (await mailboxList.open(client, mirror.mailbox, "write")).deniedFlags || undefined;
  }
  const listing = await listMailbox(run, mirror, entries, mayBeRenamed);
  const { uidValidity, uids: listed, uidsByFlag } = listing;
  const open = (): Promise<SelectedMailbox> => mailboxList.open(client, mirror.mailbox, "read", uidValidity);
  if (mirror.role !== "all") await recordBacklog(run, mirror, listing, open);

  const copies = entries.flatMap(({ remote }) => (remote && remote.uid !== NO_UID ? remote : []));
  const known = NumberSet.of(
    copies.flatMap((remote) => (remote.uidValidity === uidValidity ? remote.uid : [])),
  );
  mirror.window = windowOf(mirror, uidValidity, listing, known);
  // A listing can omit a message, so each missing UID is searched for again.
  const absent = known.minus(listed).between(mirror.window?.firstUid ?? 0, Number.POSITIVE_INFINITY);
  const gone = absent.size > 0 ? absent.minus(await searchAmong((await open()).client, absent)) : absent;

  const old = NumberSet.ofRanges(mirror.skipped?.uids ?? []);
  const mayBeOurs = !mirror.isInitialized || known.size < copies.length;
  const unknown = mirror.role === "all" ? NumberSet.empty : listed.minus(known).minus(uidsByFlag.deleted);
  const hasLowUid = (unknown.minus(old).first ?? Number.POSITIVE_INFINITY) < (known.last ?? 0);
  if (mayBeRenamed || gone.size > 0 || hasLowUid) {
    // One message is enough to show that the mailbox's UIDs were given out again.
    const uid = known.intersect(listed).last;
    const entry = entries.find(({ remote }) => remote?.uid === uid && remote?.uidValidity === uidValidity);
    if (entry?.remote)
      await verifyUids(run, mirror, await open(), [{ hash: entry.hash, remote: entry.remote }]);
  }
  const others = (mayBeOurs ? unknown : unknown.minus(old))
    .toArray()
    .map((uid) =>
      messageAt(mirror, remoteInfoAt(uidValidity, uid, listing.infos?.get(uid)), uidsByFlag, !old.has(uid)),
    );
  const arrivals = others.filter(({ remote }) => !isBacklog(mirror, remote));
  if (arrivals.length > 0) await prefetchHeaders(run, await open(), arrivals);
  return {
    remoteOf({ remote, flags }) {
      if (!remote || remote.uid === NO_UID) return {};
      if (remote.uidValidity !== uidValidity) return { uidValidityChanged: true };
      if (gone.has(remote.uid)) return {};
      const message = {
        mirror,
        remote,
        flags: listed.has(remote.uid) ? flagsIn(uidsByFlag, remote.uid) : flags,
      };
      if (isHidden(mirror, remote)) return { hiddenMessage: message };
      return uidsByFlag.deleted.has(remote.uid) ? { deletedMessage: message } : { message };
    },
    others,
  };
}
