// Records removals made in tmh, so that sync can tell them from messages that went missing by accident.
import { appendFileSync, existsSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { explain } from "../../base/errors.ts";
import type { MailStore } from "../../store/mail-store.ts";

/** Holds a directory for each synced account. */
const RECORDS = ".tmh-sync";
/** Each line has the format's version, a file id or WHOLE_FOLDER, and the folder's name. */
const FILE_NAME = "removals";
export const WHOLE_FOLDER = "folder";
/** A line is written before its removal, which may still be in progress for this long. */
const KEPT_MS = 10 * 60_000;

export function recordsDirectory(store: MailStore): string {
  return join(store.root, RECORDS);
}

function lineFor(folderName: string, identity: string): string {
  return `1 ${identity} ${folderName}`;
}

/** Call this just before messages, or a whole folder, go. */
export function logRemoval(
  store: MailStore,
  folderName: string,
  identities: Iterable<string> | typeof WHOLE_FOLDER,
): void {
  const records = recordsDirectory(store);
  if (!existsSync(records)) return;
  const removed = identities === WHOLE_FOLDER ? [WHOLE_FOLDER] : [...identities];
  const text = removed.map((identity) => `${lineFor(folderName, identity)}\n`).join("");
  try {
    for (const account of readdirSync(records, { withFileTypes: true })) {
      if (account.isDirectory())
        appendFileSync(join(records, account.name, FILE_NAME), text, { mode: 0o600 });
    }
  } catch (error) {
    // Deleting must work on a full disk. Without the line, sync stops before a mass removal.
    if (explain(error) === undefined) throw error;
  }
}

export type WasRemovedInTmh = (folderName: string, identity: string) => boolean;

/** `directory` is the account's. The log is read on first use. */
export function readRemovals(directory: string): WasRemovedInTmh {
  const path = join(directory, FILE_NAME);
  let lines: Set<string> | undefined;
  return (folderName, identity) => {
    lines ??= new Set(existsSync(path) ? readFileSync(path, "utf8").split("\n") : []);
    return lines.has(lineFor(folderName, identity)) || lines.has(lineFor(folderName, WHOLE_FOLDER));
  };
}

/** Call this once every removal has been synced. */
export function forgetRemovals(directory: string): void {
  const path = join(directory, FILE_NAME);
  const status = statSync(path, { throwIfNoEntry: false });
  if (status && Date.now() - status.mtimeMs > KEPT_MS) rmSync(path, { force: true });
}
