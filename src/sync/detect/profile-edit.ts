// If no tmh command runs while an account's line lacks -sync, the only trace is the time at which the profile was saved.

import { findBackup } from "../../mail/filing/backups.ts";
import { shortDigest } from "../../store/content-hash.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { statusOf } from "../../system/file-stamp.ts";
import type { ProfileStamp } from "../record/directory.ts";
import type { FileInfo } from "../record/entry.ts";
import type { SyncRun } from "../run.ts";

/** An edit since the last sync, which may have ended a time without -sync. */
export interface ProfileEdit {
  /** Whether it has changed an entry other than the account's line, and so had a purpose of its own. */
  hasOtherChanges: boolean;
  /** Whether a file's backup shows that it was removed after the edit. */
  precedesRemovalOf(folder: string, file: FileInfo): boolean;
}

export function profileChangedMs({ profile }: MailStore): number {
  return statusOf(profile.path)?.ctimeMs ?? 0;
}

export function profileStamp({ context: { store }, account, record }: SyncRun): ProfileStamp {
  const ownLine = `account-${account.name}`.toLowerCase();
  const others = store.profile.entries.filter(({ name }) => name.toLowerCase() !== ownLine);
  const text = others.map(({ name, value }) => `${name}: ${value}\n`).join("");
  // A script may sync with an older profile of its own, which must not make the usual one seem edited.
  const changedMs = Math.max(profileChangedMs(store), record.profile?.changedMs ?? 0);
  return { changedMs, otherEntries: shortDigest(text) };
}

export function findProfileEdit(
  { context: { store }, options, record }: SyncRun,
  current: ProfileStamp,
): ProfileEdit | undefined {
  const editedMs = options.profileChangedMs ?? current.changedMs;
  const { profile } = record;
  if (!profile || editedMs <= profile.changedMs) return undefined;
  return {
    hasOtherChanges: current.otherEntries !== profile.otherEntries,
    precedesRemovalOf(folder, { number, fileId }) {
      if (!store.hasFolder(`+${folder}`)) return false;
      const backup = findBackup({ folder: store.folder(`+${folder}`), number, key: fileId });
      return backup !== undefined && (statusOf(backup)?.ctimeMs ?? 0) > editedMs;
    },
  };
}
