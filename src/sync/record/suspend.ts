// Noticing that an account is no longer synced. What is deleted meanwhile was not meant for the other side.

import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readOr } from "../../base/errors.ts";
import { recordsDirectory } from "../../mail/filing/removal-log.ts";
import type { MailStore } from "../../store/mail-store.ts";
import {
  allRecordDirectories,
  readIfPresent,
  recordDirectoriesOf,
  SUSPENDED_FILE,
  VERSION,
} from "./directory.ts";

/** Has the format version and the profile's path on its first line, and then the account lines as last seen. */
const ACCOUNTS_FILE = "accounts";

/**
 * Makes the next run a first run for each record that no synced account has. Every command calls this, so it
 * parses the accounts only if their lines have changed. It never fails: sync reports a line that is wrong.
 */
export async function suspendUnusedRecords(store: MailStore): Promise<void> {
  const records = recordsDirectory(store);
  if (!existsSync(records)) return;
  const path = join(records, ACCOUNTS_FILE);
  const heading = `${VERSION} ${store.profile.path}\n`;
  const lines = store.profile.entries.filter(({ name }) => /^account-/i.test(name));
  const text = heading + lines.map(({ value }) => `${value}\n`).join("");
  const before = readOr(() => readIfPresent(path), undefined);
  if (before === text) return;

  const { readAccounts } = await import("../../net/accounts/accounts.ts");
  readOr(() => {
    const synced = readAccounts(store).filter(({ sync }) => sync);
    // A second profile for the same mail, as a script may have, says nothing of the first one's accounts.
    const isSameProfile = before?.startsWith(heading) ?? true;
    const used = synced.flatMap((account) => recordDirectoriesOf(store, account));
    for (const directory of isSameProfile ? allRecordDirectories(store) : []) {
      if (!used.includes(directory)) writeFileSync(join(directory, SUSPENDED_FILE), `${VERSION}\n`);
    }
    if (isSameProfile || synced.length > 0) writeFileSync(path, text, { mode: 0o600 });
  }, undefined);
}
