// Where an account's record is, and the files in it that are read without a sync.

import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { attempt, UserError } from "../../base/errors.ts";
import { recordsDirectory } from "../../mail/filing/removal-log.ts";
import type { Account } from "../../net/accounts/accounts.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { Mirror } from "./mirror.ts";
import { fromStoredJson } from "./stored-keys.ts";

/** The format version of the record's files. */
export const VERSION = 1;
export const MIRRORS_FILE = "mirrors.json";
/** Holds the format version. Its mtime is the end of the last complete sync. */
export const LAST_SYNC_FILE = "last-sync";
/** Exists if the account has been without -sync since its last run. */
export const SUSPENDED_FILE = "suspended";

function escaped(name: string): string {
  return name.replace(/[^\w@+.-]|^\./gu, (character) => `%${Buffer.from(character).toString("hex")}`);
}

/** Renaming an account or turning TLS on keeps its record. Another folder on its line starts a new one. */
function directoryName({ server, sync }: Account, user: string): string {
  return escaped(`${user}@${server.host.toLowerCase()}${sync?.under === undefined ? "" : `+${sync.under}`}`);
}

export function recordDirectory(store: MailStore, account: Account, user: string): string {
  return join(recordsDirectory(store), directoryName(account, user));
}

/** The directory of every record, the most recently written first. */
export function allRecordDirectories(store: MailStore): string[] {
  const records = recordsDirectory(store);
  if (!existsSync(records)) return [];
  return readdirSync(records, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => join(records, name))
    .sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
}

/** If the account's line names no user, only a login tells who it is, so any user's record matches. */
export function recordDirectoriesOf(store: MailStore, account: Account): string[] {
  const { user } = account.server;
  if (user !== undefined) return [recordDirectory(store, account, user)];
  return allRecordDirectories(store).filter((directory) => directory.endsWith(directoryName(account, "")));
}

export interface ProfileStamp {
  /** The file's ctime. */
  changedMs: number;
  /** A digest of every entry but the account's line. */
  otherEntries?: string;
}

/** The contents of mirrors.json. */
export interface SavedMirrors {
  mirrors: Mirror[];
  /** The topics of the warnings that are given only once. */
  warnedAbout?: string[];
  /** The profile as it was when no removal was last in doubt. */
  profile?: ProfileStamp;
}

function isMirror(mirror: Partial<Mirror> | undefined): boolean {
  return typeof mirror?.mailbox === "string" && typeof mirror.folder === "string";
}

export function readIfPresent(path: string): string | undefined {
  return existsSync(path) ? attempt(`read ${path}`, () => readFileSync(path, "utf8")) : undefined;
}

/** Undefined if the text of the file at `path` is damaged. */
export function parseMirrors(text: string, path: string): SavedMirrors | undefined {
  let saved: (Partial<SavedMirrors> & { version?: unknown }) | null;
  try {
    saved = fromStoredJson(text);
  } catch {
    return undefined;
  }
  const { version, mirrors, warnedAbout, profile } = saved ?? {};
  if (typeof version === "number" && version > VERSION) {
    throw new UserError(`${path} was written by a later tmh (format ${version})`);
  }
  return Array.isArray(mirrors) && mirrors.every(isMirror) ? { mirrors, warnedAbout, profile } : undefined;
}

/** The mirrors of the record in `directory`; none if it is missing or damaged. */
export function mirrorsIn(directory: string): Mirror[] {
  const path = join(directory, MIRRORS_FILE);
  return parseMirrors(readIfPresent(path) ?? "", path)?.mirrors ?? [];
}
