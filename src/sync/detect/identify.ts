// Finding the content hashes of new remote messages, if possible without fetching their bodies.

import { buffer } from "node:stream/consumers";
import { groupBy } from "../../base/collections.ts";
import { Header } from "../../header/fields.ts";
import { batchesOf, fetchBatch } from "../../net/imap/fetch.ts";
import type { SelectedMailbox } from "../../net/imap/selected-mailbox.ts";
import { AUTHORED_FIELDS, contentHash, headerHash, headerHashIn } from "../../store/content-hash.ts";
import { readAt } from "../../store/reference.ts";
import { toCrlf } from "../../text/line-ends.ts";
import type { RemoteInfo } from "../record/entry.ts";
import type { SyncRun } from "../run.ts";
import type { MessageState, RemoteMessage } from "./change-set.ts";
import { sentIds } from "./sent-ids.ts";
import { recordUnfetched } from "./unfetched.ts";

/** A local message that a new remote one may be a copy of. */
export interface LocalCandidate {
  hash: string;
  /** What the server last said of it. */
  remote?: RemoteInfo;
  /** Its size as a server would give it. */
  bytes(): number | undefined;
  /** The mailbox that held it, if that has a new UIDVALIDITY. */
  uidValidityChangedIn?: string;
}

export function candidateForFile(
  { context }: SyncRun,
  folderName: string,
  number: number,
  hash: string,
): LocalCandidate {
  const location = () => ({ folder: context.store.folder(`+${folderName}`), number });
  return { hash, bytes: () => readAt(location(), (message) => toCrlf(message.readAll()).length) };
}

export function candidatesForState(
  run: SyncRun,
  { entry, file, baseMirror, uidValidityChanged }: MessageState,
): LocalCandidate[] {
  if (!entry) return [];
  const { hash, remote } = entry;
  if (!remote && file) return [candidateForFile(run, file.mirror.folder, file.info.number, hash)];
  return [
    {
      hash,
      remote,
      bytes: () => remote?.bytes,
      uidValidityChangedIn: uidValidityChanged ? baseMirror.mailbox : undefined,
    },
  ];
}

function cacheKeyOf({ mirror, remote }: RemoteMessage): string {
  return `${remote.uidValidity} ${remote.uid} ${mirror.mailbox}`;
}

async function inEachMailbox(
  run: SyncRun,
  messages: readonly RemoteMessage[],
  work: (mailbox: SelectedMailbox, group: RemoteMessage[]) => Promise<void>,
): Promise<void> {
  for (const [mirror, group] of groupBy(messages, ({ mirror }) => mirror)) {
    await work(await run.mailboxList.open(mirror.mailbox, "read", group[0]?.remote.uidValidity), group);
  }
}

function skipUnidentified(run: SyncRun, message: RemoteMessage, cause: string): void {
  message.skipReason = "unidentified";
  recordUnfetched(run, message, cause);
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
      const fetched = await mailbox.fetchInfo(uids, AUTHORED_FIELDS);
      for (const message of batch) {
        const { bytes, gmailId, header: fields } = fetched.get(message.remote.uid) ?? {};
        if (!fields) {
          skipUnidentified(run, message, "the server would not give its header");
          continue;
        }
        const header = new Header(fields);
        const hasMessageId = !!header.get("message-id");
        message.remote = { ...message.remote, bytes, gmailId };
        message.header = { hash: headerHash(header), hasMessageId, sentIds: sentIds(header) };
        fetchCache.set(cacheKeyOf(message), { remote: message.remote, header: message.header });
      }
      progress.done += batch.length;
    }
  });
}

/** Message-IDs may be missing or repeated, so a header that matches is not always proof. */
function provenHash(
  message: RemoteMessage,
  localCandidates: readonly LocalCandidate[],
  isAlone: boolean,
): string | undefined {
  const { remote, header, mirror } = message;
  const sameId = localCandidates.find(
    (candidate) => remote.gmailId && candidate.remote?.gmailId === remote.gmailId,
  );
  if (sameId) return sameId.hash;
  const isAmbiguous = !isAlone || localCandidates.some(({ hash }) => hash !== localCandidates[0]?.hash);
  return localCandidates.find((candidate) => {
    // The body of a copy that the provider made is not ours, so fetching it would prove nothing.
    const isProvidersCopy = candidate.remote?.headerHash !== undefined;
    const isConclusive =
      !isAmbiguous && (header?.hasMessageId || candidate.uidValidityChangedIn === mirror.mailbox);
    return (isProvidersCopy || isConclusive) && candidate.bytes() === remote.bytes;
  })?.hash;
}

async function fetchHashes(run: SyncRun, messages: readonly RemoteMessage[]): Promise<void> {
  const progress = { label: "Comparing with the server", done: 0, total: messages.length };
  await inEachMailbox(run, messages, async (_mailbox, group) => {
    const planned = group.map((message) => ({
      uid: message.remote.uid,
      bytes: message.remote.bytes ?? 0,
      message,
    }));
    for (const batch of batchesOf(planned)) {
      await run.context.pacer.pause(progress);
      const unfetched = await fetchBatch(run.client, batch, async ({ message }, content) => {
        message.hash = contentHash(await buffer(content));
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
  const alike = groupBy(messages, ({ mirror, header }) => `${header?.hash} ${mirror.mailbox}`);
  const ambiguous: RemoteMessage[] = [];
  for (const group of alike.values()) {
    for (const message of group) {
      const candidates = message.header && byHeader.get(message.header.hash);
      if (!candidates) continue;
      message.hash = provenHash(message, candidates, group.length === 1) ?? message.hash;
      if (message.hash === undefined) ambiguous.push(message);
      if (pacer.due) await pacer.pause({ label: "Comparing with the server", done: 0 });
    }
  }
  await fetchHashes(run, ambiguous);
}
