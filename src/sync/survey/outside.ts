import { contentHash, headerHash } from "../../store/content-hash.ts";
import { listFolders } from "../../store/folder-tree.ts";
import { readHead } from "../../store/message.ts";
import { readAt } from "../../store/reference.ts";
import { foreignFolders } from "../mirrors.ts";
import type { Run } from "../run.ts";
import { describeMessages, type Known, knownFile } from "./identify.ts";
import type { RemoteMessage } from "./survey.ts";

/** For a first run: those of the inbox's messages that were fetched before, and filed in local folders. */
export async function findOutside(run: Run, inbox: readonly RemoteMessage[]): Promise<Known[]> {
  const { store, pacer } = run.context;
  if (inbox.length === 0) return [];
  const isForeign = foreignFolders(store, run.account);
  const folders = (await listFolders(store.root, pacer))
    .filter((name) => !isForeign(name) && !run.record.mirrors.some(({ folder }) => folder === name))
    .map((name) => store.folder(`+${name}`))
    .filter((folder) => folder.numbers().size > 0);
  if (folders.length === 0) return [];

  await describeMessages(run, inbox);
  const wanted = new Set(inbox.map(({ header }) => header?.key));
  const found: Known[] = [];
  for (const folder of folders) {
    const progress = { label: `Comparing with +${folder.name}`, done: 0, total: folder.numbers().size };
    for (const number of folder.numbers()) {
      const key = readAt({ folder, number }, (message) =>
        wanted.has(headerHash(readHead(message).header)) ? contentHash(message) : undefined,
      );
      if (key) found.push(knownFile(run, folder.name, number, key));
      progress.done++;
      if (pacer.due) await pacer.pause(progress);
    }
  }
  return found;
}
