// For a first run: finding inbox messages that were fetched earlier, and are now in folders that are not mirrored.

import { readOr } from "../../base/errors.ts";
import { SourceState } from "../../mail/inc/source-state.ts";
import { readAccounts } from "../../net/accounts/accounts.ts";
import { sourceName } from "../../net/server.ts";
import { contentHash, headerHash } from "../../store/content-hash.ts";
import { listFolders } from "../../store/folder-tree.ts";
import { readHead } from "../../store/message.ts";
import { readAt } from "../../store/reference.ts";
import { isWithin } from "../folder-names.ts";
import { foreignFolders } from "../mirrors.ts";
import { allRecordDirectories, mirrorsIn } from "../record/directory.ts";
import type { SyncRun } from "../run.ts";
import type { RemoteMessage } from "./change-set.ts";
import { candidateForFile, fetchHeaders, type LocalCandidate } from "./identify.ts";
import { maskedHeaderHash } from "./rewriting.ts";

/**
 * Whether a message in a folder may have come from this account. Another account may have been sent the same
 * message, and its copy is no reason to leave this one's on the server.
 */
function ownFolders({ context: { store }, account, record }: SyncRun): (folder: string) => boolean {
  const { server, sync } = account;
  const isForeign = foreignFolders(store, account);
  const mirrors = [
    ...record.mirrors,
    ...allRecordDirectories(store).flatMap((path) => readOr(() => mirrorsIn(path), [])),
  ];
  const mirrored = new Set(mirrors.map(({ folder }) => folder));
  const inboxes = readAccounts(store).flatMap(({ name, folder }) => (name === account.name ? [] : folder));
  const hasIncFetched = !!new SourceState(store.context, sourceName({ server, login: record })).fetched;
  return (folder) =>
    !isForeign(folder) &&
    !mirrored.has(folder) &&
    !inboxes.includes(`+${folder}`) &&
    (hasIncFetched || isWithin(folder, sync?.under ?? folder));
}

/** Before there is any mirror: whether a first run would have any local mail to compare the inbox with. */
export async function hasLocalMail(run: SyncRun): Promise<boolean> {
  const { store, pacer } = run.context;
  const { under } = run.account.sync ?? {};
  const isForeign = foreignFolders(store, run.account);
  const isOwn = ownFolders(run);
  return (await listFolders(store.root, pacer))
    .filter((name) => isOwn(name) || (!isForeign(name) && isWithin(name, under ?? name)))
    .some((name) => store.folder(`+${name}`).numbers().size > 0);
}

export async function findInUnmirroredFolders(
  run: SyncRun,
  inbox: readonly RemoteMessage[],
): Promise<LocalCandidate[]> {
  const { store, pacer } = run.context;
  if (inbox.length === 0) return [];
  const folders = (await listFolders(store.root, pacer))
    .filter(ownFolders(run))
    .map((name) => store.folder(`+${name}`))
    .filter((folder) => folder.numbers().size > 0);
  if (folders.length === 0) return [];

  await fetchHeaders(run, inbox);
  const headerHashes = new Set(inbox.flatMap(({ header }) => header?.hash ?? []));
  const found: LocalCandidate[] = [];
  for (const folder of folders) {
    const progress = { label: `Comparing with +${folder.name}`, done: 0, total: folder.numbers().size };
    for (const number of folder.numbers()) {
      const hashes = readAt({ folder, number }, (message) => {
        const { header } = readHead(message);
        const masked = maskedHeaderHash(header);
        const isAlike = headerHashes.has(headerHash(header)) || headerHashes.has(masked ?? "");
        return isAlike ? { hash: contentHash(message), maskedHeaderHash: masked } : undefined;
      });
      if (hashes) found.push(candidateForFile(run, folder.name, number, hashes));
      progress.done++;
      if (pacer.due) await pacer.pause(progress);
    }
  }
  return found;
}
