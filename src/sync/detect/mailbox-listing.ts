// Listing a mailbox's UIDs and flags in as few commands as the server allows.

import { messageLimit } from "../../net/imap/capabilities.ts";
import { ANSWERED, FLAGGED, type Flags, hasFlag, UNSEEN } from "../../net/imap/flags.ts";
import { listOnce, type MessageInfo } from "../../net/imap/listing.ts";
import {
  type MailboxStatus,
  parseStatusStamp,
  showsEveryChange,
  statusStamp,
} from "../../net/imap/mailboxes.ts";
import type { SelectedMailbox, UidListing, UidsByFlag } from "../../net/imap/selected-mailbox.ts";
import { NumberSet } from "../../store/number-set.ts";
import { NO_UID, type RemoteInfo, type SyncEntry } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import type { SyncRun } from "../run.ts";

/** Up to this many messages, a line for each costs less than five searches. */
const MAX_FETCHED = 500;

interface Contents extends UidListing {
  uidsByFlag: UidsByFlag;
  /** The size and INTERNALDATE of the messages that a FETCH has listed. */
  infos?: Map<number, MessageInfo>;
}

export interface MailboxListing extends Contents {
  uidValidity: string;
  /** From before the listing was made, so that any change that the listing missed shows in the next STATUS. */
  status: MailboxStatus | undefined;
}

export function remoteInfoAt(uidValidity: string, uid: number, info: MessageInfo | undefined): RemoteInfo {
  return {
    uidValidity,
    uid,
    bytes: info?.bytes,
    gmailId: info?.gmailId,
    dateMs: info?.internalDate?.getTime(),
  };
}

export function flagsIn({ unseen, flagged, answered }: UidsByFlag, uid: number): Flags {
  return (
    (unseen.has(uid) ? UNSEEN : 0) | (flagged.has(uid) ? FLAGGED : 0) | (answered.has(uid) ? ANSWERED : 0)
  );
}

/** `earlier` has the flags of the messages that are not among `messages`. */
export function groupByFlag(messages: readonly MessageInfo[], earlier?: UidsByFlag): UidsByFlag {
  const uids = NumberSet.of(messages.map(({ uid }) => uid));
  const group = (key: keyof UidsByFlag, isIn: (message: MessageInfo) => boolean): NumberSet => {
    const kept = earlier?.[key].minus(uids) ?? NumberSet.empty;
    return kept.union(NumberSet.of(messages.filter(isIn).map(({ uid }) => uid)));
  };
  return {
    unseen: group("unseen", ({ flags }) => !hasFlag(flags, "\\Seen")),
    flagged: group("flagged", ({ flags }) => hasFlag(flags, "\\Flagged")),
    answered: group("answered", ({ flags }) => hasFlag(flags, "\\Answered")),
    deleted: group("deleted", ({ flags }) => hasFlag(flags, "\\Deleted")),
  };
}

/** The mailbox as it was when its mirror was last in sync. Undefined unless the entries account for every message. */
export function recordedListing(mirror: Mirror, entries: readonly SyncEntry[]): MailboxListing | undefined {
  const status = parseStatusStamp(mirror.mailboxStamp);
  if (!status || mirror.window) return undefined;
  const { uidValidity } = status;
  const uidsWith = (wanted: Flags): NumberSet =>
    NumberSet.of(
      entries.flatMap(({ remote, file, flags, pending }) => {
        const isShared = file && !pending && remote?.uidValidity === uidValidity && remote.uid !== NO_UID;
        return isShared && (flags & wanted) === wanted ? remote.uid : [];
      }),
    );
  const uids = uidsWith(0);
  if (uids.size !== status.messages) return undefined;
  const uidsByFlag = {
    unseen: uidsWith(UNSEEN),
    flagged: uidsWith(FLAGGED),
    answered: uidsWith(ANSWERED),
    deleted: NumberSet.empty,
  };
  return { uidValidity, status, uids, uidsByFlag, isLimited: false };
}

function byUid(messages: readonly MessageInfo[]): Map<number, MessageInfo> {
  return new Map(messages.map((message) => [message.uid, message]));
}

/** CONDSTORE reports new messages and changed flags. An expunge shows only in the count, and costs a search. */
async function fetchChanges(
  mailbox: SelectedMailbox,
  earlier: MailboxListing,
): Promise<Contents | undefined> {
  const { uidValidity, status } = earlier;
  if (!status?.modseq || uidValidity !== mailbox.uidValidity) return undefined;
  const changedSince = BigInt(status.modseq);
  // A server that was restored from a backup may have gone back.
  const { highestModseq = 0n, uidNext = 0 } = mailbox.selection;
  if (highestModseq <= changedSince || uidNext < status.uidNext) return undefined;
  const changed = await listOnce(mailbox.client, changedSince);
  if (!changed) return undefined;
  const known = earlier.uids.union(NumberSet.of(changed.map(({ uid }) => uid)));
  // If every UID that has been given out since is accounted for, no arrival can hide an expunge in the count.
  const hasAllArrivals =
    known.between(status.uidNext, Number.POSITIVE_INFINITY).size === uidNext - status.uidNext;
  const listing =
    hasAllArrivals && known.size === mailbox.count
      ? { uids: known, isLimited: false }
      : await mailbox.listUids();
  if (listing.uids.minus(known).size > 0) return undefined;
  return { ...listing, uidsByFlag: groupByFlag(changed, earlier.uidsByFlag), infos: byUid(changed) };
}

async function fetchAll(mailbox: SelectedMailbox): Promise<Contents | undefined> {
  const messages = mailbox.count <= MAX_FETCHED ? await listOnce(mailbox.client) : undefined;
  if (messages?.length !== mailbox.count) return undefined;
  const uids = NumberSet.of(messages.map(({ uid }) => uid));
  return { uids, isLimited: false, uidsByFlag: groupByFlag(messages), infos: byUid(messages) };
}

/** A FETCH is believed only if it agrees with the mailbox's count. Otherwise the searches decide. */
async function contentsOf(mailbox: SelectedMailbox, earlier: MailboxListing | undefined): Promise<Contents> {
  if (mailbox.count < messageLimit(mailbox.client)) {
    const isUsable = earlier && !earlier.isLimited;
    const fetched = (isUsable && (await fetchChanges(mailbox, earlier))) || (await fetchAll(mailbox));
    if (fetched) return fetched;
  }
  return { ...(await mailbox.listUids()), uidsByFlag: await mailbox.uidsByFlag() };
}

/**
 * An earlier pass's listing serves again while the mailbox's STATUS is the same. If `mayBeRenamed` is set, nothing
 * that is known of the name is used.
 */
export async function listMailbox(
  { client, mailboxList, listings }: SyncRun,
  mirror: Mirror,
  entries: readonly SyncEntry[],
  mayBeRenamed: boolean,
): Promise<MailboxListing> {
  const status = mailboxList.find(mirror.mailbox)?.status;
  const mayReuse = showsEveryChange(status) && !mayBeRenamed;
  const cached = mayReuse ? listings.get(mirror.mailbox) : undefined;
  if (cached && statusStamp(cached.status) === statusStamp(status)) return cached;

  const mailbox = await mailboxList.open(client, mirror.mailbox, "read");
  const { uidValidity } = mailbox;
  const earlier = mayReuse ? (cached ?? recordedListing(mirror, entries)) : undefined;
  const listing = {
    ...(await contentsOf(mailbox, earlier)),
    uidValidity,
    status: status?.uidValidity === uidValidity ? status : undefined,
  };
  listings.set(mirror.mailbox, listing);
  return listing;
}
