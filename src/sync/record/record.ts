import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../base/errors.ts";
import type { Account } from "../../net/accounts/accounts.ts";
import type { PermissionDenied } from "../../net/imap/errors.ts";
import type { MailContext } from "../../store/context.ts";
import { withLockFile } from "../../store/lock-file.ts";
import { statusOf } from "../../system/file-stamp.ts";
import { replaceFile } from "../../system/replace-file.ts";
import {
  LAST_SYNC_FILE,
  MIRRORS_FILE,
  type ProfileStamp,
  parseMirrors,
  readIfPresent,
  recordDirectory,
  SUSPENDED_FILE,
  VERSION,
} from "./directory.ts";
import { NO_UID_VALIDITY } from "./entry.ts";
import { DamagedLog, MessageLog } from "./message-log.ts";
import type { Mirror } from "./mirror.ts";
import { toStoredJson } from "./stored-keys.ts";

const LOG_FILE = "messages.jsonl";
const LOCK_FILE = "lock";
const DENIAL_TOPIC = "denied: ";
/** Providers empty the trash after about this long. A file that returns later is uploaded. */
const TRASH_RETENTION_MS = 30 * 24 * 60 * 60_000;

/** Part of the record was found damaged or wrong, and has been dropped. The pass must start again. */
export class RecordLost extends Error {}

/**
 * An account's state at its last sync. The small list of mirrors is enough to see that nothing has changed;
 * the log, with a line for each message, is read only when something has.
 */
export class SyncRecord {
  readonly directory: string;
  mirrors: Mirror[] = [];
  profile: ProfileStamp | undefined;
  private warnedAbout: string[] | undefined;
  private savedText = "";
  private loaded: MessageLog | undefined;

  constructor(
    private readonly context: MailContext,
    account: Account,
    readonly user: string,
    /** For a dry run, which writes nothing. */
    private readonly isReadOnly: boolean,
  ) {
    this.directory = recordDirectory(context.store, account, user);
  }

  /** Runs `work` on the record as it is now, while no other sync of the account runs. */
  async withLock<Result>(work: () => Promise<Result>): Promise<Result> {
    const { context, directory } = this;
    const readAndWork = (): Promise<Result> => {
      this.read();
      return work();
    };
    if (this.isReadOnly && !existsSync(directory)) return readAndWork();
    attempt(`create ${directory}`, () => mkdirSync(directory, { recursive: true, mode: 0o700 }));
    return withLockFile(context.store, this.path(LOCK_FILE), context.pacer, readAndWork);
  }

  async log(): Promise<MessageLog> {
    try {
      this.loaded ??= await new MessageLog(this.path(LOG_FILE), this.isReadOnly).read(this.context.pacer);
      return this.loaded;
    } catch (error) {
      if (!(error instanceof DamagedLog)) throw error;
      this.reset(error.message);
      throw new RecordLost();
    }
  }

  /** The log is flushed first, because a mirror's stamps imply that its entries are up to date. */
  save(): void {
    if (this.isReadOnly) return;
    const { mirrors, warnedAbout, profile } = this;
    const text = `${toStoredJson({ version: VERSION, mirrors, warnedAbout, profile })}\n`;
    this.loaded?.flush();
    if (text !== this.savedText) replaceFile(this.path(MIRRORS_FILE), Buffer.from(text));
    this.savedText = text;
  }

  /** Forgets the other mirrors with their entries, so that mirroring one again is a first run. */
  async keepOnly(mirrors: Mirror[]): Promise<void> {
    const ended = new Set(this.mirrors.flatMap((mirror) => (mirrors.includes(mirror) ? [] : mirror.mailbox)));
    if (ended.size > 0) {
      const log = await this.log();
      log.drop([...log.all()].filter(({ mailbox }) => ended.has(mailbox)));
    }
    this.mirrors = mirrors;
    if (ended.size > 0) this.save();
  }

  /** The next pass then pairs the mailbox's messages by their content, as after a change of UIDVALIDITY. */
  async forgetUids(mirror: Mirror): Promise<void> {
    const log = await this.log();
    Object.assign(mirror, {
      mailboxStamp: undefined,
      window: undefined,
      unfetched: undefined,
      backlog: undefined,
    });
    if (mirror.skipped) mirror.skipped.uidValidity = NO_UID_VALIDITY;
    this.save();
    log.put(
      [...log.all()].flatMap((entry) =>
        entry.mailbox === mirror.mailbox && entry.remote
          ? { ...entry, remote: { ...entry.remote, uidValidity: NO_UID_VALIDITY } }
          : [],
      ),
    );
  }

  hasWarned(topic: string): boolean {
    return this.warnedAbout?.includes(topic) ?? false;
  }

  reportDenial({ action, message }: PermissionDenied): void {
    this.warnOnce(DENIAL_TOPIC + action, `${message}; the change stays here until the server allows it`);
  }

  /** A denial that has ended is reported again if it comes back. */
  forgetDenialsExcept(actions: ReadonlySet<string>): void {
    this.warnedAbout = this.warnedAbout?.filter(
      (topic) => !topic.startsWith(DENIAL_TOPIC) || actions.has(topic.slice(DENIAL_TOPIC.length)),
    );
  }

  warnOnce(topic: string, message: string): void {
    if (this.hasWarned(topic)) return;
    this.warnedAbout = [...(this.warnedAbout ?? []), topic];
    this.context.warn(message);
  }

  noteCompleteSync(): void {
    const path = this.path(LAST_SYNC_FILE);
    attempt(`write ${path}`, () => writeFileSync(path, `${VERSION}\n`, { mode: 0o600 }));
  }

  async prune(): Promise<void> {
    const { loaded } = this;
    if (!loaded) return;
    const oldest = Date.now() - TRASH_RETENTION_MS;
    loaded.drop(
      [...loaded.all()].filter(({ pending }) => pending?.step === "trashed" && pending.atMs < oldest),
    );
    await loaded.compactIfDue(this.context.pacer);
  }

  private path(name: string): string {
    return join(this.directory, name);
  }

  private read(): void {
    const path = this.path(MIRRORS_FILE);
    if (!this.loaded?.isCurrent) this.loaded = undefined;
    const text = readIfPresent(path);
    const saved = text === undefined ? undefined : parseMirrors(text, path);
    if (text === undefined || !saved || !existsSync(this.path(LOG_FILE))) {
      this.reset(text !== undefined && !saved ? `${path} is damaged` : undefined);
    } else if (existsSync(this.path(SUSPENDED_FILE))) {
      this.reset(undefined);
      // Each mailbox keeps its folder.
      this.mirrors = saved.mirrors.flatMap(({ mailbox, folder, role, isOnDemand }) =>
        isOnDemand ? [] : { mailbox, folder, role },
      );
    } else {
      [this.mirrors, this.warnedAbout, this.savedText] = [saved.mirrors, saved.warnedAbout, text];
      // The first release of the record has only the time of the last sync to compare with.
      const lastSync = statusOf(this.path(LAST_SYNC_FILE));
      this.profile = saved.profile ?? (lastSync && { changedMs: lastSync.mtimeMs });
    }
  }

  private reset(damage: string | undefined): void {
    const path = this.path(LOG_FILE);
    if (damage) this.context.warn(`${damage}; starting again with a first run, which deletes nothing`);
    [this.mirrors, this.savedText, this.loaded] = [[], "", new MessageLog(path, this.isReadOnly)];
    this.profile = undefined;
    if (this.isReadOnly) return;
    attempt(`write ${path}`, () => {
      // An empty log with the old mirrors would make every file look new, and be uploaded.
      rmSync(this.path(MIRRORS_FILE), { force: true });
      writeFileSync(path, "", { mode: 0o600 });
      rmSync(this.path(SUSPENDED_FILE), { force: true });
    });
  }
}
