// In the reader, the inbox's newest mail is downloaded before the first pass lists the other mailboxes.
// This only adds mail. It is skipped if a local message could be the same, since pairing them needs a full pass.

import { listAmong } from "../net/imap/listing.ts";
import { parseStatusStamp } from "../net/imap/mailboxes.ts";
import type { SelectedMailbox } from "../net/imap/selected-mailbox.ts";
import { headerHashIn } from "../store/content-hash.ts";
import { NumberSet } from "../store/number-set.ts";
import { download } from "./apply/download.ts";
import { PlanExecutor } from "./apply/executor.ts";
import type { RemoteMessage } from "./detect/change-set.ts";
import { isFolderUnchanged } from "./detect/folder-stamps.ts";
import { HEADER_FIELDS, headerSummary } from "./detect/identify.ts";
import { messageAt, observeMailbox } from "./detect/mailbox.ts";
import { groupByFlag, recordedListing, remoteInfoAt } from "./detect/mailbox-listing.ts";
import { hasLocalMail } from "./detect/unmirrored.ts";
import { inboxFolder, isChosen } from "./folder-names.ts";
import { stepFor } from "./plan/decide.ts";
import type { SyncEntry } from "./record/entry.ts";
import { clearStamps, type Mirror } from "./record/mirror.ts";
import type { SyncRun } from "./run.ts";

const INBOX = "INBOX";
/** Enough to fill a tall screen. */
const PAGE_SIZE = 100;

async function downloadNewest(run: SyncRun, messages: readonly RemoteMessage[]): Promise<void> {
  const steps = messages.map((message) =>
    stepFor({ baseMirror: message.mirror, message }, "download", message.flags),
  );
  await download(new PlanExecutor(run, await run.record.log(), steps), PAGE_SIZE);
}

/** The newest page of a first run. The mirror stays uninitialized, so the pass that follows is still a first run. */
export async function fetchFirstPage(run: SyncRun): Promise<void> {
  const { account, client, context, record } = run;
  const folder = inboxFolder(context.store, account);
  // XLIST may give the inbox a translated name.
  const isNameKnown = !client.capabilities.has("XLIST") || client.capabilities.has("SPECIAL-USE");
  if (record.mirrors.length > 0 || !isNameKnown || !isChosen(account, [INBOX, folder])) return;
  if (await hasLocalMail(run)) return;
  const mirror: Mirror = { mailbox: INBOX, folder, role: "inbox" };
  const { others } = await observeMailbox(run, mirror, [], false);
  context.store.ensureFolder(`+${folder}`);
  record.mirrors = [mirror];
  record.save();
  await downloadNewest(
    run,
    others.filter(({ skipReason }) => !skipReason),
  );
}

/** Such a message may have been moved or copied from another mailbox. */
function resemblesAny(messages: readonly RemoteMessage[], entries: readonly SyncEntry[]): boolean {
  const hashes = new Set(messages.map(({ header }) => header?.hash));
  return entries.some(({ hash, remote }) => hashes.has(remote?.headerHash ?? headerHashIn(hash)));
}

/** The mail that IDLE has announced in `inbox`, which is still selected. It takes two commands. */
export async function fetchArrivals(run: SyncRun, inbox: SelectedMailbox): Promise<void> {
  const { client, context, record } = run;
  const { uidValidity } = inbox;
  const mirror = record.mirrors.find(({ mailbox }) => mailbox === inbox.name);
  const status = parseStatusStamp(mirror?.mailboxStamp);
  if (!mirror?.isInitialized || !status?.uidNext || status.uidValidity !== uidValidity) return;
  if (!inbox.isSelectedOn(client) || !isFolderUnchanged(context.store, mirror)) return;
  if (inbox.count > status.messages + PAGE_SIZE) return;

  const uids = NumberSet.ofRanges([[status.uidNext, status.uidNext + PAGE_SIZE - 1]]);
  const infos = await listAmong(client, uids, { flags: true, internalDate: true, headers: HEADER_FIELDS });
  const uidsByFlag = groupByFlag(infos);
  const messages = infos.flatMap((info): RemoteMessage[] => {
    if (!info.header || !info.flags || uidsByFlag.deleted.has(info.uid)) return [];
    const message = messageAt(mirror, remoteInfoAt(uidValidity, info.uid, info), uidsByFlag, true);
    return [{ ...message, header: headerSummary(info.header) }];
  });
  const entries = [...(await record.log()).all()];
  if (messages.length === 0 || resemblesAny(messages, entries)) return;

  const listing = recordedListing(
    mirror,
    entries.filter(({ mailbox }) => mailbox === mirror.mailbox),
  );
  if (listing) run.listings.set(mirror.mailbox, listing);
  clearStamps(mirror);
  record.save();
  run.mailboxList.keepOpen(inbox);
  await downloadNewest(run, messages);
}
