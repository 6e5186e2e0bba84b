// What the reader and other commands know of a synced account without connecting, or reading its message log.

import { existsSync, mkdirSync, readdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../base/errors.ts";
import { recordsDirectory } from "../mail/filing/removal-log.ts";
import { type Account, readAccounts } from "../net/accounts/accounts.ts";
import { shortDigest } from "../store/content-hash.ts";
import type { MailStore } from "../store/mail-store.ts";
import { replaceFile } from "../system/replace-file.ts";
import { accountOfFolder, folderOnAccount, specialFolder } from "./folder-names.ts";
import {
  LAST_SYNC_FILE,
  mirrorsIn,
  readIfPresent,
  recordDirectoriesOf,
  VERSION,
} from "./record/directory.ts";
import type { Mirror } from "./record/mirror.ts";

/** Each request is a file of its own, so that it needs no lock. It holds the format version and a folder's name. */
const REQUEST_PREFIX = "create-";

export interface MirroredFolder {
  /** Without its `+`. */
  folder: string;
  mailbox: string;
  role: "inbox" | "sent" | "archive" | "junk" | "plain";
}

export interface SyncStatus {
  /** Empty before the first sync. */
  folders: MirroredFolder[];
  /** When a run last ended with nothing left to do. */
  lastSync: Date | undefined;
}

function roleOf(account: Account, { role, specialUse, folder }: Mirror): MirroredFolder["role"] {
  if (role === "inbox" || role === "sent") return role;
  if (role === "all" || folder === specialFolder(account, "archive")) return "archive";
  return specialUse ?? "plain";
}

function directoryOf(store: MailStore, account: Account): string | undefined {
  return account.sync ? recordDirectoriesOf(store, account)[0] : undefined;
}

export function mirrorOfFolder(store: MailStore, account: Account, folder: string): Mirror | undefined {
  const directory = directoryOf(store, account);
  const mirrors = directory === undefined ? [] : mirrorsIn(directory);
  return mirrors.find((mirror) => mirror.folder === folder && !mirror.ignored);
}

export function syncStatus(store: MailStore, account: Account): SyncStatus {
  const directory = directoryOf(store, account);
  if (directory === undefined) return { folders: [], lastSync: undefined };
  const mirrors = mirrorsIn(directory).filter(({ ignored }) => !ignored);
  return {
    folders: mirrors.map((mirror) => ({
      folder: mirror.folder,
      mailbox: mirror.mailbox,
      role: roleOf(account, mirror),
    })),
    lastSync: statSync(join(directory, LAST_SYNC_FILE), { throwIfNoEntry: false })?.mtime,
  };
}

function requestPath(store: MailStore, folder: string): string {
  return join(recordsDirectory(store), REQUEST_PREFIX + shortDigest(folder));
}

/**
 * Asks the next sync of `account` to create a mailbox for a folder. Returns the folder's name, which is `name`
 * placed under the account's top folder. The caller creates the folder.
 */
export function requestMailbox(store: MailStore, account: Account, name: string): string {
  const folder = folderOnAccount(account, name);
  const records = recordsDirectory(store);
  attempt(`create ${records}`, () => mkdirSync(records, { recursive: true, mode: 0o700 }));
  replaceFile(requestPath(store, folder), Buffer.from(`${VERSION} ${folder}`));
  return folder;
}

/** The account's folders for which a mailbox has been requested. */
export function requestedFolders(store: MailStore, account: Account): string[] {
  const records = recordsDirectory(store);
  return (existsSync(records) ? readdirSync(records) : [])
    .filter((name) => name.startsWith(REQUEST_PREFIX))
    .flatMap((name) => /^\d+ (.+)/s.exec(readIfPresent(join(records, name)) ?? "")?.[1] ?? [])
    .filter((folder) => accountOfFolder(readAccounts(store), folder)?.name === account.name);
}

export function dropMailboxRequest(store: MailStore, folder: string): void {
  rmSync(requestPath(store, folder), { force: true });
}
