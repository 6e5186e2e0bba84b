// The send queue on the disk. An entry is a record, ID.json, and the files that share its ID. The record is written
// last and removed first, so an entry is whole or absent.

import { randomBytes } from "node:crypto";
import { closeSync, existsSync, mkdirSync, openSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../base/errors.ts";
import { NO_SUBJECT } from "../../header/subject.ts";
import type { EnvelopeSender } from "../../net/smtp/transport.ts";
import type { MailContext } from "../../store/context.ts";
import { lockFileMethod, withLockFile } from "../../store/lock-file.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { namesInDirectory } from "../../system/directory.ts";
import { removeAbandonedFiles } from "../../system/hidden-files.ts";
import { readJsonRecord } from "../../system/json-record.ts";
import { tryLock } from "../../system/locks.ts";
import { replaceFile } from "../../system/replace-file.ts";
import { syncDirectory } from "../../system/staged-file.ts";
import type { StoredOrigin } from "../draft/record.ts";

export const QUEUE_DIRECTORY = ".tmh-queue";
const VERSION = 1;
const ENTRY_FILE = /^([0-9a-f]{16})\.(.+)$/;

/** What is known of a message when it is queued. Times are in milliseconds since 1970. */
export interface QueuedMail {
  subject: string;
  sender: EnvelopeSender;
  /** The envelope recipients of each message, whose file has its index as its suffix. */
  submissions: string[][];
  /** Set if the copy to file is not the first of those, and so has a file of its own. */
  hasOwnCopy: boolean;
  protection?: "signed" | "encrypted";
  /** The transport's switches that were typed. The profile's are read at each attempt, so that the user can correct them. */
  switches: string[];
  /** The time that the user set. */
  sendAt?: number;
  /** Until then, the reader with this process id can take it back. */
  delay?: { until: number; processId: number };
  /** The folders that are still to get a copy. */
  fcc: string[];
  origin?: StoredOrigin;
  /** The recipients that the original's annotation names. */
  visibleRecipients: string[];
  /** The draft's own file, until that has been removed. */
  source?: { path: string; fingerprint: string };
}

export interface QueueRecord extends QueuedMail {
  version: number;
  /** The number by which the `queue` command lists and names it. */
  number: number;
  delivered: string[];
  /** Recipients who may have it. They are recorded before the text is handed over, so a kill leaves them here. */
  uncertain: string[];
  failures: number;
  retryAt?: number;
  /** Why the last attempt failed. */
  reason?: string;
  /** Set if it is not to be tried again until the user says so. */
  isHeld?: boolean;
  /** When it was delivered to the last recipient, as the annotation writes it. */
  sentDate?: string;
}

function directoryOf(store: MailStore): string {
  return join(store.root, QUEUE_DIRECTORY);
}

function isWhole(record: QueueRecord): boolean {
  const { number, sender, subject, submissions, switches, fcc, delivered, uncertain } = record;
  const hasLists = [submissions, switches, fcc, delivered, uncertain].every(Array.isArray);
  return number > 0 && typeof subject === "string" && "address" in sender && hasLists;
}

export class QueueEntry {
  private constructor(
    private readonly store: MailStore,
    readonly id: string,
    public record: QueueRecord,
  ) {}

  /** Every entry, oldest first. One that cannot be read is reported, and left as it is. */
  static all(store: MailStore, warn: (message: string) => void = store.onWarning): QueueEntry[] {
    const entries = namesInDirectory(directoryOf(store)).flatMap((name) => {
      const [, id, suffix] = ENTRY_FILE.exec(name) ?? [];
      if (!id || suffix !== "json") return [];
      return QueueEntry.read(store, id, warn) ?? [];
    });
    return entries.sort((a, b) => a.record.number - b.record.number);
  }

  /**
   * Adds an entry with these files, by suffix. `check` may refuse it. No other process adds one between that
   * and the end of `whileLocked`, or sends this one.
   */
  static add(
    { store, pacer }: MailContext,
    mail: QueuedMail,
    files: ReadonlyMap<string, Buffer>,
    steps: { check(): void; whileLocked(entry: QueueEntry): Promise<void> },
  ): Promise<QueueEntry> {
    const directory = directoryOf(store);
    attempt(`write ${directory}`, () => mkdirSync(directory, { recursive: true, mode: 0o700 }));
    return withLockFile(store, join(directory, "lock"), pacer, async () => {
      steps.check();
      removeLeftovers(directory);
      const number = (QueueEntry.all(store).at(-1)?.record.number ?? 0) + 1;
      const record = { version: VERSION, number, ...mail, delivered: [], uncertain: [], failures: 0 };
      const entry = new QueueEntry(store, randomBytes(8).toString("hex"), record);
      await entry.withLock(async () => {
        for (const [suffix, content] of files) replaceFile(entry.path(suffix), content);
        entry.update({});
        await steps.whileLocked(entry);
      });
      return entry;
    });
  }

  private static read(store: MailStore, id: string, warn: (message: string) => void): QueueEntry | undefined {
    const path = join(directoryOf(store), `${id}.json`);
    const record = readJsonRecord(path, { version: VERSION, isWhole }, (problem) =>
      warn(`${path}: not sending a message whose record ${problem}`),
    );
    return record && new QueueEntry(store, id, record);
  }

  /** Its subject in quotes, for notices and errors. */
  get label(): string {
    return `"${this.record.subject || NO_SUBJECT}"`;
  }

  /** The recipients who certainly do not have it. */
  get pending(): string[] {
    const { submissions, delivered, uncertain } = this.record;
    const reached = new Set([...delivered, ...uncertain]);
    return submissions.flat().filter((address) => !reached.has(address));
  }

  /** Whether it is held or may have been sent, so that the user must decide. Also true during an attempt. */
  get needsUser(): boolean {
    return this.record.isHeld === true || this.record.uncertain.length > 0;
  }

  readFile(suffix: string): Buffer {
    return attempt(`read ${this.path(suffix)}`, () => readFileSync(this.path(suffix)));
  }

  /** Runs `work` on the record as it now is, unless another process has the entry or it has left the queue. */
  async claim<Result>(work: () => Promise<Result>): Promise<Result | "busy" | "gone"> {
    return this.withLock(async () => {
      const current = QueueEntry.read(this.store, this.id, this.store.onWarning);
      if (!current) {
        rmSync(this.path("lock"), { force: true });
        return "gone";
      }
      this.record = current.record;
      return work();
    });
  }

  /** Only within `claim`. The change survives a power cut. */
  update(changes: Partial<QueueRecord>): void {
    const record = { ...this.record, ...changes };
    replaceFile(this.path("json"), Buffer.from(`${JSON.stringify(record)}\n`));
    syncDirectory(directoryOf(this.store));
    this.record = record;
  }

  /** Only within `claim`. */
  remove(): void {
    const directory = directoryOf(this.store);
    rmSync(this.path("json"));
    for (const name of namesInDirectory(directory))
      if (name.startsWith(this.id)) rmSync(join(directory, name), { force: true });
  }

  private path(suffix: string): string {
    return join(directoryOf(this.store), `${this.id}.${suffix}`);
  }

  private async withLock<Result>(work: () => Promise<Result>): Promise<Result | "busy"> {
    const path = this.path("lock");
    const descriptor = attempt(`write ${path}`, () => openSync(path, "a", 0o600));
    try {
      const unlock = tryLock({ path, descriptor, method: lockFileMethod(this.store), exclusive: true });
      return unlock ? await work().finally(unlock) : "busy";
    } finally {
      closeSync(descriptor);
    }
  }
}

/** Removes the files of entries that a kill left half made or half removed. */
function removeLeftovers(directory: string): void {
  const names = namesInDirectory(directory);
  removeAbandonedFiles(directory, names);
  for (const name of names) {
    const [, id] = ENTRY_FILE.exec(name) ?? [];
    if (id && !existsSync(join(directory, `${id}.json`))) rmSync(join(directory, name), { force: true });
  }
}
