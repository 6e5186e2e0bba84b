// Backups are the comma files that deleting and refiling leave. This tells deleted mail from leftovers.
//
// A backup's status usually suffices: its ctime is when it was renamed, and a refiled message has another link.
// The log holds only the cases where that would mislead.

import { appendFileSync, lstatSync, readFileSync, renameSync, type Stats } from "node:fs";
import { join } from "node:path";
import { attempt, readOr } from "../../base/errors.ts";
import type { Folder } from "../../store/folder.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { fileIdAt, fileIdOf } from "../../store/message.ts";
import { BACKUP_PREFIX } from "../../store/mh-folder.ts";
import type { MessageRef } from "../../store/reference.ts";
import { pathIsTaken } from "../../system/directory.ts";
import { replaceFile } from "../../system/replace-file.ts";

const LOG_NAME = ".tmh-deleted";
const VERSION = 1;
/** The format's version, a state, the time in milliseconds, a file id, and a folder. A later line wins. */
const LOG_LINE = new RegExp(`^${VERSION} (deleted|leftover|unknown) (\\d+) (\\S+) (.+)$`);

export interface LoggedBackup {
  /** `unknown` cancels the earlier lines, when a message comes back. */
  state: "deleted" | "leftover" | "unknown";
  timeMs: number;
  fileId: string;
  folder: string;
}

export function backupPath(folder: Folder, number: number): string {
  return `${folder.path}/${BACKUP_PREFIX}${number}`;
}

/** The usual name of a backup if it is free, else the same with `.2`, `.3` and so on. */
export function freeBackupPath(folder: Folder, number: number): string {
  const usual = backupPath(folder, number);
  let path = usual;
  for (let count = 2; pathIsTaken(path); count++) path = `${usual}.${count}`;
  return path;
}

/** The backup of a message that has been removed, under its usual name or moved aside. */
export function findBackup({ folder, number, key }: MessageRef): string | undefined {
  const usual = backupPath(folder, number);
  if (fileIdAt(usual) === key) return usual;
  for (let count = 2; ; count++) {
    const fileId = fileIdAt(`${usual}.${count}`);
    if (fileId === undefined) return undefined;
    if (fileId === key) return `${usual}.${count}`;
  }
}

function textOf(entries: readonly LoggedBackup[]): string {
  return entries
    .map(
      ({ state, timeMs, fileId, folder }) =>
        `${VERSION} ${state} ${Math.round(timeMs)} ${fileId} ${folder}\n`,
    )
    .join("");
}

function entriesIn(lines: readonly string[]): Map<string, LoggedBackup> {
  const entries = new Map<string, LoggedBackup>();
  for (const line of lines) {
    const [, state, time, fileId = "", folder = ""] = LOG_LINE.exec(line) ?? [];
    if (state === "deleted" || state === "leftover" || state === "unknown")
      entries.set(`${fileId} ${folder}`, { state, timeMs: Number(time), fileId, folder });
  }
  return entries;
}

export class BackupLog {
  private readonly path: string;
  private entries: Map<string, LoggedBackup> | undefined;

  constructor(private readonly store: MailStore) {
    this.path = join(store.root, LOG_NAME);
  }

  /** The log is read on first use. */
  get(folder: string, fileId: string): LoggedBackup | undefined {
    this.entries ??= entriesIn(this.lines());
    const entry = this.entries.get(`${fileId} ${folder}`);
    return entry?.state === "unknown" ? undefined : entry;
  }

  /** Deleting must work on a full disk, so a failure to write is ignored. */
  add(
    state: LoggedBackup["state"],
    folder: string,
    fileIds: readonly string[],
    timeMs: number = Date.now(),
  ): void {
    const hasNothingToCancel = state === "unknown" && !pathIsTaken(this.path);
    if (fileIds.length === 0 || hasNothingToCancel) return;
    const entries = fileIds.map((fileId) => ({ state, timeMs, fileId, folder }));
    readOr(() => appendFileSync(this.path, textOf(entries), { mode: 0o600 }), undefined);
  }

  /** Drops the lines of files that have been purged. Those that a later tmh wrote stay. */
  forget(fileIds: ReadonlySet<string>): void {
    const lines = this.lines();
    const entries = [...entriesIn(lines).values()];
    const kept = entries.filter(({ state, fileId }) => state !== "unknown" && !fileIds.has(fileId));
    const later = lines.filter((line) => Number.parseInt(line, 10) > VERSION).map((line) => `${line}\n`);
    if (kept.length < entries.length) replaceFile(this.path, Buffer.from(textOf(kept) + later.join("")));
  }

  /** Whether a backup holds deleted mail. `otherLinks` is how many names its file has besides backups. */
  isDeleted(folder: string, status: Stats, otherLinks: number): boolean {
    const logged = this.get(folder, fileIdOf(status));
    if (logged) return logged.state === "deleted";
    // Sending a draft leaves a backup too.
    return otherLinks === 0 && folder !== this.store.draftFolderName;
  }

  /** Numbers are used again, so deleted mail under a backup's name moves aside instead of being replaced. */
  makeRoom(folder: Folder, number: number): void {
    const path = backupPath(folder, number);
    const status = lstatSync(path, { throwIfNoEntry: false });
    if (!status?.isFile() || !this.isDeleted(folder.name, status, status.nlink - 1)) return;
    const fileId = fileIdOf(status);
    if (!this.get(folder.name, fileId)) this.add("deleted", folder.name, [fileId], status.ctimeMs);
    attempt(`rename ${path}`, () => renameSync(path, freeBackupPath(folder, number)));
  }

  private lines(): string[] {
    return readOr(() => readFileSync(this.path, "utf8"), "").split("\n");
  }
}
