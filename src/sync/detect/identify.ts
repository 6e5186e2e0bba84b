// Finding the content hashes of new remote messages, if possible without fetching their bodies.

import { buffer } from "node:stream/consumers";
import { addToGroup, groupBy } from "../../base/collections.ts";
import { Header } from "../../header/fields.ts";
import { ORIGINAL_ID_FIELDS } from "../../net/accounts/providers.ts";
import { batchesOf, fetchBatch } from "../../net/imap/fetch.ts";
import { listAmong, type MessageInfo } from "../../net/imap/listing.ts";
import type { SelectedMailbox } from "../../net/imap/selected-mailbox.ts";
import { AUTHORED_FIELDS, contentHash, headerHash, headerHashIn } from "../../store/content-hash.ts";
import { NumberSet } from "../../store/number-set.ts";
import { readAt } from "../../store/reference.ts";
import { NO_UID_VALIDITY, type RemoteInfo } from "../record/entry.ts";
import { inParallel, type SyncRun } from "../run.ts";
import type { MessageState, RemoteMessage } from "./change-set.ts";
import { remoteInfoAt } from "./mailbox-listing.ts";
import { hashIgnoringRewrites, maskedHeaderHash } from "./rewriting.ts";
import { sentIds } from "./sent-ids.ts";
import { recordUnfetched } from "./unfetched.ts";

/** Each new message is compared with the files of its header, which must not take quadratic time. */
const MAX_COMPARED = 20;
const [LF, CR] = [0x0a, 0x0d];

/** A local message that a new remote one may be a copy of. */
export interface LocalCandidate {
  hash: string;
  maskedHeaderHash?: string;
  /** What the server last said of it, and in which mailbox. */
  remote?: RemoteInfo;
  mailbox?: string;
  uidValidityChanged?: boolean;
  /** Its file's content, if the server has said nothing of it. */
  read?(): Buffer | undefined;
}

export function candidateForFile(
  { context }: SyncRun,
  folderName: string,
  number: number,
  { hash, maskedHeaderHash }: Pick<LocalCandidate, "hash" | "maskedHeaderHash">,
): LocalCandidate {
  const location = () => ({ folder: context.store.folder(`+${folderName}`), number });
  return { hash, maskedHeaderHash, read: () => readAt(location(), (message) => message.readAll()) };
}

export function candidatesForState(
  run: SyncRun,
  { entry, file, baseMirror, uidValidityChanged }: MessageState,
): LocalCandidate[] {
  if (!entry) return [];
  const { hash, remote, pending } = entry;
  if (remote || !file) return [{ hash, remote, mailbox: baseMirror.mailbox, uidValidityChanged }];
  const candidate = candidateForFile(run, file.mirror.folder, file.info.number, { hash });
  const uploaded = pending && candidate.read?.();
  return [{ ...candidate, maskedHeaderHash: uploaded && maskedHeaderHash(new Header(uploaded)) }];
}

function cacheKeyOf({ mirror, remote }: RemoteMessage): string {
  return `${remote.uidValidity} ${remote.uid} ${mirror.mailbox}`;
}

async function inEachMailbox(
  run: SyncRun,
  messages: readonly RemoteMessage[],
  work: (mailbox: SelectedMailbox, group: RemoteMessage[]) => Promise<void>,
): Promise<void> {
  const groups = [...groupBy(messages, ({ mirror }) => mirror)];
  await inParallel(run, groups, async ({ client, mailboxList }, [mirror, group]) => {
    await work(await mailboxList.open(client, mirror.mailbox, "read", group[0]?.remote.uidValidity), group);
  });
}

function skipUnidentified(run: SyncRun, message: RemoteMessage, cause: string): void {
  message.skipReason = "unidentified";
  recordUnfetched(run, message, cause);
}

export const HEADER_FIELDS = [...AUTHORED_FIELDS, ...ORIGINAL_ID_FIELDS];

/** `fields` is the server's answer for `HEADER_FIELDS`. */
export function headerSummary(fields: Buffer): RemoteMessage["header"] {
  const header = new Header(fields);
  return { hash: headerHash(header), hasMessageId: !!header.get("message-id"), sentIds: sentIds(header) };
}

function cacheHeader({ fetchCache }: SyncRun, message: RemoteMessage, info: MessageInfo | undefined): void {
  if (!info?.header) return;
  const remote = remoteInfoAt(message.remote.uidValidity, info.uid, info);
  fetchCache.set(cacheKeyOf(message), { remote, header: headerSummary(info.header) });
}

/** Fills the cache for `fetchHeaders` while the messages' mailbox is selected, to save opening it again. */
export async function prefetchHeaders(
  run: SyncRun,
  mailbox: SelectedMailbox,
  messages: readonly RemoteMessage[],
): Promise<void> {
  const [batch = []] = mailbox.batchesOf(
    messages.filter((message) => !run.fetchCache.has(cacheKeyOf(message))),
  );
  const byUid = new Map(batch.map((message) => [message.remote.uid, message]));
  const query = { internalDate: true, headers: HEADER_FIELDS };
  for (const info of await listAmong(mailbox.client, NumberSet.of(byUid.keys()), query)) {
    const message = byUid.get(info.uid);
    if (message) cacheHeader(run, message, info);
  }
}

/** Gives each message its size and its `header`. */
export async function fetchHeaders(run: SyncRun, messages: readonly RemoteMessage[]): Promise<void> {
  const { fetchCache, context } = run;
  for (const message of messages) Object.assign(message, fetchCache.get(cacheKeyOf(message)));
  const uncached = messages.filter(({ header }) => !header);
  const progress = { label: "Comparing with the server", done: 0, total: uncached.length };
  await inEachMailbox(run, uncached, async (mailbox, group) => {
    for (const batch of mailbox.batchesOf(group)) {
      await context.pacer.pause(progress);
      const uids = batch.map(({ remote }) => remote.uid);
      const fetched = await mailbox.fetchInfo(uids, HEADER_FIELDS);
      for (const message of batch) {
        cacheHeader(run, message, fetched.get(message.remote.uid));
        Object.assign(message, fetchCache.get(cacheKeyOf(message)));
        if (!message.header) skipUnidentified(run, message, "the server would not give its header");
      }
      progress.done += batch.length;
    }
  });
}

function sizeOnServer({ remote, read }: LocalCandidate): number | undefined {
  const content = read?.();
  if (!content) return remote?.bytes;
  // Counted, because converting a large message to CRLF would take several times its size in memory.
  let bytes = content.length;
  for (let at = content.indexOf(LF); at >= 0; at = content.indexOf(LF, at + 1)) {
    if (content[at - 1] !== CR) bytes++;
  }
  return bytes;
}

/** Another machine uploads an edited message anew, and the edit may have left its header and size as they were. */
function mayBeEdited(
  { remote: before, mailbox, uidValidityChanged }: LocalCandidate,
  message: RemoteMessage,
): boolean {
  if (!before || uidValidityChanged) return false;
  const { uid, dateMs } = message.remote;
  const hasNewUid = mailbox === message.mirror.mailbox && before.uid !== uid;
  return hasNewUid || (before.dateMs ?? dateMs) !== dateMs;
}

/** Message-IDs may be missing or repeated, so a header that matches is not always proof. */
function provenHash(
  message: RemoteMessage,
  localCandidates: readonly LocalCandidate[],
  isHeaderUnique: boolean,
): string | undefined {
  const { remote, header, mirror } = message;
  const sameId = localCandidates.find(
    (candidate) => remote.gmailId && candidate.remote?.gmailId === remote.gmailId,
  );
  if (sameId) return sameId.hash;
  const isAmbiguous =
    !isHeaderUnique || localCandidates.some(({ hash }) => hash !== localCandidates[0]?.hash);
  return localCandidates.find((candidate) => {
    // The body of a copy that the provider made is not ours, so fetching it would prove nothing.
    const isProvidersCopy = candidate.remote?.headerHash !== undefined;
    const hasNewUidValidity =
      candidate.uidValidityChanged &&
      candidate.mailbox === mirror.mailbox &&
      candidate.remote?.uidValidity !== NO_UID_VALIDITY;
    const isConclusive =
      !isAmbiguous && (header?.hasMessageId || hasNewUidValidity) && !mayBeEdited(candidate, message);
    return (isProvidersCopy || isConclusive) && sizeOnServer(candidate) === remote.bytes;
  })?.hash;
}

/** Sets a message's `hash` from its content, or to that of the candidate which it is a rewritten copy of. */
function identifyByContent(
  message: RemoteMessage,
  content: Buffer,
  candidates: readonly LocalCandidate[],
): void {
  message.hash = contentHash(content);
  if (candidates.length > MAX_COMPARED || candidates.some(({ hash }) => hash === message.hash)) return;
  const wanted = hashIgnoringRewrites(content);
  const original = candidates.find(({ read }) => {
    const local = read?.();
    return local && hashIgnoringRewrites(local) === wanted;
  });
  if (!original) return;
  message.hash = original.hash;
  message.remote = { ...message.remote, headerHash: message.header?.hash };
}

async function fetchHashes(
  run: SyncRun,
  messages: readonly RemoteMessage[],
  candidatesFor: (message: RemoteMessage) => readonly LocalCandidate[],
): Promise<void> {
  const progress = { label: "Comparing with the server", done: 0, total: messages.length };
  await inEachMailbox(run, messages, async (mailbox, group) => {
    const planned = group.map((message) => ({
      uid: message.remote.uid,
      bytes: message.remote.bytes ?? 0,
      message,
    }));
    for (const batch of batchesOf(planned)) {
      await run.context.pacer.pause(progress);
      const unfetched = await fetchBatch(mailbox.client, batch, async ({ message }, content) => {
        identifyByContent(message, await buffer(content), candidatesFor(message));
        run.fetchCache.set(cacheKeyOf(message), {
          remote: message.remote,
          header: message.header,
          hash: message.hash,
        });
      });
      for (const { message, cause } of unfetched) skipUnidentified(run, message.message, cause);
      progress.done += batch.length;
    }
  });
}

/** Sets `hash` on each message whose header matches a local candidate. */
export async function identifyMessages(
  run: SyncRun,
  messages: readonly RemoteMessage[],
  localCandidates: readonly LocalCandidate[],
): Promise<void> {
  const { pacer } = run.context;
  const byHeader = groupBy(localCandidates, ({ hash, remote }) => remote?.headerHash ?? headerHashIn(hash));
  for (const candidate of localCandidates) {
    if (candidate.maskedHeaderHash) addToGroup(byHeader, candidate.maskedHeaderHash, candidate);
  }
  const candidatesFor = ({ header }: RemoteMessage): LocalCandidate[] =>
    (header && byHeader.get(header.hash)) ?? [];
  const alike = groupBy(messages, ({ mirror, header }) => `${header?.hash} ${mirror.mailbox}`);
  const ambiguous: RemoteMessage[] = [];
  for (const group of alike.values()) {
    for (const message of group) {
      const candidates = candidatesFor(message);
      if (candidates.length === 0) continue;
      message.hash = provenHash(message, candidates, group.length === 1) ?? message.hash;
      if (message.hash === undefined) ambiguous.push(message);
      if (pacer.due) await pacer.pause({ label: "Comparing with the server", done: 0 });
    }
  }
  await fetchHashes(run, ambiguous, candidatesFor);
}
