import { realpathSync, statSync } from "node:fs";
import { attempt, UserError } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import type { Folder } from "../folder.ts";
import type { MailStore } from "../mail-store.ts";
import { listMaildir, MaildirFolder } from "./maildir.ts";
import { indexPackedFile, type PackedSpan } from "./packed-file.ts";
import { PackedFolder } from "./packed-folder.ts";

/** A file with no Status field anywhere, such as an archive, says nothing of what was read. */
function unseenInFile(entries: readonly PackedSpan[]): number[] {
  if (entries.every(({ wasRead }) => wasRead === undefined)) return [];
  return entries.flatMap(({ wasRead }, index) => (wasRead ? [] : index + 1));
}

function withUnseen(store: MailStore, folder: Folder, unseen: number[]): Folder {
  folder.updateSequences((sequences) => {
    for (const name of store.unseenSequences) sequences.set(name, unseen);
  });
  return folder;
}

/** Opens an mbox or MMDF file as a PackedFolder, or a Maildir as a read-only folder. */
export async function openPackedFolder(store: MailStore, given: string, pacer: Pacer): Promise<Folder> {
  const path = attempt(`open ${given}`, () => realpathSync(store.expandHome(given)));
  const status = statSync(path);
  if (status.isDirectory()) {
    const messages = await listMaildir(path, pacer);
    const unseen = messages.flatMap(({ seen }, index) => (seen ? [] : index + 1));
    return withUnseen(store, new MaildirFolder(given, path, messages), unseen);
  }
  if (!status.isFile()) throw new UserError(`unable to open ${given}: Not a regular file`);
  const file = await indexPackedFile(store, path, pacer);
  return withUnseen(store, new PackedFolder(given, file, store), unseenInFile(file.entries));
}
