// The files of drafts: mh-draft(5).

import { chmodSync, existsSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileByProgram } from "../../mail/filing/fileproc.ts";
import type { MailContext } from "../../store/context.ts";
import { addMessage } from "../../store/delivery.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { runHook } from "../../store/hooks.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { replaceFile } from "../../system/replace-file.ts";
import { holdsDecryptedText } from "../send/openpgp.ts";
import { backUpDraft, readDraftBytes } from "./draft-text.ts";

const PRIVATE_MODE = 0o600;

export interface NewDraft {
  content: Uint8Array;
  /** It holds decrypted text, so its mode is 600 whatever Msg-Protect says. */
  isDecrypted?: boolean;
}

/** An editor that replaces the file may have reset its mode. */
export function restrictModeIfDecrypted(path: string): void {
  if (holdsDecryptedText(readDraftBytes(path))) chmodSync(path, PRIVATE_MODE);
}

export function writeDraft(store: MailStore, path: string, { content, isDecrypted }: NewDraft): void {
  if (isDecrypted && existsSync(path)) chmodSync(path, PRIVATE_MODE);
  replaceFile(path, content, isDecrypted ? PRIVATE_MODE : store.profile.mode("Msg-Protect", PRIVATE_MODE));
}

/** Adds a draft to the draft folder as its current message, and returns its path. */
export function addDraft(store: MailStore, folder: FolderFiles, draft: NewDraft): string {
  // Decrypted text is written only after the file's mode is set.
  const content = draft.isDecrypted ? Buffer.alloc(0) : draft.content;
  const path = folder.messagePath(addMessage(folder, content, { becomesCurrent: true }));
  if (draft.isDecrypted) writeDraft(store, path, draft);
  return path;
}

/** Moves a draft into folders, as an ordinary message. `words` are those, and any switches for a fileproc. */
export async function refileDraft(
  context: MailContext,
  path: string,
  words: readonly string[],
): Promise<void> {
  if (await fileByProgram(context, path, "-nolink", words)) return;
  for (const name of words.filter((word) => /^[+@]/.test(word))) {
    const folder = context.store.ensureFolder(name);
    await runHook(context, "add", folder.messagePath(addMessage(folder, readDraftBytes(path))));
  }
  backUpDraft(path);
}

/** Removes a draft whose text must not stay readable, with the copy that mhbuild keeps. */
export function eraseDraft(path: string): void {
  for (const file of [path, join(dirname(path), `,${basename(path)}.orig`)]) rmSync(file, { force: true });
}
