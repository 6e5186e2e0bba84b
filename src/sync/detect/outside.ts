import { contentHash, headerHash } from "../../store/content-hash.ts";
import { listFolders } from "../../store/folder-tree.ts";
import { readHead } from "../../store/message.ts";
import { readAt } from "../../store/reference.ts";
import { foreignFolders } from "../mirrors.ts";
import type { SyncRun } from "../run.ts";
import type { RemoteMessage } from "./change-set.ts";
import { candidateForFile, fetchHeaders, type LocalCandidate } from "./identify.ts";

/** For a first run: those of the inbox's messages that were fetched before, and filed in local folders. */
export async function findInUnmirroredFolders(
  run: SyncRun,
  inbox: readonly RemoteMessage[],
): Promise<LocalCandidate[]> {
  const { store, pacer } = run.context;
  if (inbox.length === 0) return [];
  const isForeign = foreignFolders(store, run.account);
  const folders = (await listFolders(store.root, pacer))
    .filter((name) => !isForeign(name) && !run.record.mirrors.some(({ folder }) => folder === name))
    .map((name) => store.folder(`+${name}`))
    .filter((folder) => folder.numbers().size > 0);
  if (folders.length === 0) return [];

  await fetchHeaders(run, inbox);
  const headerHashes = new Set(inbox.map(({ header }) => header?.hash));
  const found: LocalCandidate[] = [];
  for (const folder of folders) {
    const progress = { label: `Comparing with +${folder.name}`, done: 0, total: folder.numbers().size };
    for (const number of folder.numbers()) {
      const hash = readAt({ folder, number }, (message) =>
        headerHashes.has(headerHash(readHead(message).header)) ? contentHash(message) : undefined,
      );
      if (hash) found.push(candidateForFile(run, folder.name, number, hash));
      progress.done++;
      if (pacer.due) await pacer.pause(progress);
    }
  }
  return found;
}
