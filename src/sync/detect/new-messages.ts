// Fetching what matching needs to know about the messages that have no entry.

import { groupBy } from "../../base/collections.ts";
import { headerHashIn } from "../../store/content-hash.ts";
import { NO_UID, type SyncEntry, TRASH } from "../record/entry.ts";
import { isBacklog, isUnfetched } from "../record/mirror.ts";
import type { SyncRun } from "../run.ts";
import type { ChangeSet, MessageState, RemoteMessage } from "./change-set.ts";
import { candidateForFile, candidatesForState, fetchHeaders, identifyMessages } from "./identify.ts";
import { isSameSentMessage } from "./sent-ids.ts";
import { searchAllMail, searchTrash } from "./trash-and-all-mail.ts";
import { findInUnmirroredFolders } from "./unmirrored.ts";

/** The entries that match both sides. `stateOf` is for one that a new file or message turns out to concern. */
export interface UnchangedEntries {
  entries: SyncEntry[];
  stateOf(entry: SyncEntry): MessageState;
}

function reconsider(
  changeSet: ChangeSet,
  unchanged: UnchangedEntries,
  isConcerned: (entry: SyncEntry) => boolean,
): void {
  const groups = groupBy(unchanged.entries, isConcerned);
  unchanged.entries = groups.get(false) ?? [];
  for (const entry of groups.get(true) ?? []) changeSet.states.push(unchanged.stateOf(entry));
}

/** A new file may be a deleted message restored, one from an unmirrored folder, or the Fcc of a downloaded one. */
function reconsiderForFiles(changeSet: ChangeSet, unchanged: UnchangedEntries): void {
  if (changeSet.files.length === 0) return;
  const hashes = new Set(changeSet.files.map(({ hash }) => hash));
  const allSentIds = new Set(changeSet.files.map(({ sentIds }) => sentIds?.[0]));
  reconsider(changeSet, unchanged, ({ hash, file, sent, mailbox }) =>
    !file || mailbox === TRASH ? hashes.has(hash) : !!sent?.sentIds.some((id) => allSentIds.has(id)),
  );
}

/** A new message may match a local-only one, one in Gmail's All Mail, one that seemed hidden, or an uploaded Fcc. */
function reconsiderForMessages(
  changeSet: ChangeSet,
  unchanged: UnchangedEntries,
  allMail: string | undefined,
): void {
  const fetched = changeSet.messages.filter(({ header }) => header);
  if (fetched.length === 0) return;
  const headerHashes = new Set(fetched.map(({ header }) => header?.hash));
  const gmailIds = new Set(fetched.flatMap(({ remote }) => remote.gmailId ?? []));
  const allSentIds = fetched.flatMap(
    ({ mirror, header }) => (mirror.role === "sent" && header?.sentIds) || [],
  );
  reconsider(changeSet, unchanged, (entry) => {
    const { hash, remote, sent, mailbox } = entry;
    if (mailbox === TRASH) return false;
    if (!remote) return headerHashes.has(headerHashIn(hash));
    if (mailbox === allMail) return gmailIds.has(remote.gmailId ?? "");
    const isAlike = !remote.gmailId && headerHashes.has(remote.headerHash ?? headerHashIn(hash));
    if (isAlike && unchanged.stateOf(entry).hiddenMessage) return true;
    return !!sent?.isUploaded && isSameSentMessage(sent.sentIds, allSentIds);
  });
}

/** The messages that may match local mail. A first run into empty folders therefore fetches no header twice. */
function needingHeaders(changeSet: ChangeSet, unchanged: UnchangedEntries): RemoteMessage[] {
  // On a first run, the entries that have both sides are those of the page that the reader has fetched first.
  const mayMatch = ({ file, remote }: SyncEntry): boolean => !changeSet.isFirstRun || !file || !remote;
  const hasNothing =
    changeSet.files.length + changeSet.states.length === 0 && !unchanged.entries.some(mayMatch);
  return changeSet.messages.filter(({ mirror, remote }) => {
    const isCompared =
      mirror.backlog?.isCompared && isBacklog(mirror, remote) && !isUnfetched(mirror, remote);
    return !hasNothing && !isCompared && remote.uid !== NO_UID;
  });
}

export async function identifyNewMessages(
  run: SyncRun,
  changeSet: ChangeSet,
  unchanged: UnchangedEntries,
): Promise<void> {
  const all = run.record.mirrors.find(({ role }) => role === "all");
  reconsiderForFiles(changeSet, unchanged);
  const searchResults = [
    ...(await searchTrash(run, changeSet)),
    ...(all ? await searchAllMail(run, changeSet, all) : []),
  ];
  changeSet.messages = [...changeSet.messages, ...searchResults];

  // An upload's size and Gmail id are needed to recognise it if it moves.
  const uploads = changeSet.states.flatMap(({ message }) =>
    message && message.remote.bytes === undefined ? message : [],
  );
  await fetchHeaders(run, [...needingHeaders(changeSet, unchanged), ...uploads]);
  reconsiderForMessages(changeSet, unchanged, all?.mailbox);

  const inbox = changeSet.isFirstRun
    ? changeSet.messages.filter(({ mirror }) => mirror.role === "inbox")
    : [];
  const unmirrored = await findInUnmirroredFolders(run, inbox);
  await identifyMessages(run, changeSet.messages, [
    ...changeSet.states.flatMap((state) => candidatesForState(run, state)),
    ...changeSet.files.map((file) => candidateForFile(run, file.mirror.folder, file.info.number, file)),
    ...unmirrored,
  ]);
  const unmirroredHashes = new Set(unmirrored.map(({ hash }) => hash));
  for (const message of inbox)
    if (unmirroredHashes.has(message.hash ?? "")) message.skipReason = "in unmirrored folder";
}
