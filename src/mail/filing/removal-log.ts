// Records removals and refiles made in tmh, so that sync can tell them from mail that went missing by accident.
import {
  appendFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { explain, readOr } from "../../base/errors.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { statusOf } from "../../system/file-stamp.ts";
import { processIsAlive } from "../../system/hidden-files.ts";

/** Holds a directory for each synced account. */
const RECORDS = ".tmh-sync";
/** Each line has the format's version, a file id (perhaps with a prefix) or WHOLE_FOLDER, and the folder's name. */
const FILE_NAME = "removals";
export const WHOLE_FOLDER = "folder";
const REFILED = "refiled:";
/** For a flagged message that a refile took out of its sequences. It may move again, so no folder is named. */
const FLAG_DROPPED = "flagged:";
/** For a message that was filed back from the deleted mail, which is in no sequences. No folder is named. */
const FILED_BACK = "back:";
/** Followed by a process id. The file exists while that process has messages in two folders. */
const REFILING_PREFIX = "refiling-";
/** After this long, the process id is taken to be another program's. */
const LONGEST_REFILE_MS = 60 * 60_000;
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

/** Runs a refile from `folderName`, of the files with these ids. Meanwhile sync does not take its links for copies. */
export async function whileRefiling(
  store: MailStore,
  folderName: string,
  ids: { all: string[]; losingFlag: string[]; filedBack: string[] },
  refile: () => Promise<void>,
): Promise<void> {
  const records = recordsDirectory(store);
  if (!existsSync(records)) return refile();
  const marker = join(records, REFILING_PREFIX + process.pid);
  logRemoval(
    store,
    folderName,
    ids.all.map((id) => REFILED + id),
  );
  logRemoval(store, "", [
    ...ids.losingFlag.map((id) => FLAG_DROPPED + id),
    ...ids.filedBack.map((id) => FILED_BACK + id),
  ]);
  readOr(() => writeFileSync(marker, ""), undefined);
  try {
    await refile();
  } finally {
    rmSync(marker, { force: true });
  }
}

export function isRefileRunning(store: MailStore): boolean {
  const records = recordsDirectory(store);
  const markers = readOr(() => readdirSync(records), []).filter((name) => name.startsWith(REFILING_PREFIX));
  return markers.some((name) => {
    const path = join(records, name);
    const isRecent = Date.now() - (statusOf(path)?.mtimeMs ?? 0) < LONGEST_REFILE_MS;
    if (isRecent && processIsAlive(Number(name.slice(REFILING_PREFIX.length)))) return true;
    rmSync(path, { force: true });
    return false;
  });
}

export interface RemovalLog {
  wasRemoved(folderName: string, identity: string): boolean;
  wasRefiled(folderName: string, fileId: string): boolean;
  wasFiledBack(fileId: string): boolean;
  /** Whether a refile from the folder may have taken the message out of `flagged`, as nmh's does. */
  mayHaveDroppedFlag(folderName: string, fileId: string): boolean;
}

/** `directory` is the account's. The log is read on first use. */
export function readRemovals(directory: string): RemovalLog {
  const path = join(directory, FILE_NAME);
  let lines: Set<string> | undefined;
  const has = (folderName: string, identity: string): boolean => {
    lines ??= new Set(existsSync(path) ? readFileSync(path, "utf8").split("\n") : []);
    return lines.has(lineFor(folderName, identity));
  };
  return {
    wasRemoved: (folderName, identity) => has(folderName, identity) || has(folderName, WHOLE_FOLDER),
    wasRefiled: (folderName, fileId) => has(folderName, REFILED + fileId),
    wasFiledBack: (fileId) => has("", FILED_BACK + fileId),
    mayHaveDroppedFlag: (folderName, fileId) =>
      !has(folderName, REFILED + fileId) || has("", FLAG_DROPPED + fileId),
  };
}

/** Call this once every removal has been synced. */
export function forgetRemovals(directory: string): void {
  const path = join(directory, FILE_NAME);
  const status = statSync(path, { throwIfNoEntry: false });
  if (status && Date.now() - status.mtimeMs > KEPT_MS) rmSync(path, { force: true });
}
