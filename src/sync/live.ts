// Syncing an account continuously while the reader runs.

import type { ImapFlow } from "imapflow";
import { Cancelled, explain, UserError } from "../base/errors.ts";
import { Pacer } from "../base/pacer.ts";
import type { Account } from "../net/accounts/accounts.ts";
import { withLogin } from "../net/accounts/connect.ts";
import { LoginNeeded } from "../net/auth/login.ts";
import { idle, probe } from "../net/imap/idle.ts";
import { type ConnectionPool, withConnectionPool } from "../net/imap/pool.ts";
import type { SelectedMailbox } from "../net/imap/selected-mailbox.ts";
import { CertificateError, ConnectionError } from "../net/server.ts";
import type { MailContext } from "../store/context.ts";
import { isFolderUnchanged } from "./detect/folder-stamps.ts";
import { Outcome } from "./outcome.ts";
import { runSync } from "./passes.ts";
import { SyncRecord } from "./record/record.ts";
import type { SyncOptions, SyncProgress } from "./run.ts";
import { requestedFolders } from "./status.ts";

/** The delays before each reconnection. The last one repeats. */
const RETRY_MS = [0, 2000, 5000, 15_000, 30_000];
/** For a failure before login. It is long because repeated bad passwords can get an account locked. */
const LOGIN_RETRY_MS = 15 * 60_000;
/** A long download yields this often, so that local changes and new mail are synced. If scanning is slow, less often. */
const MIN_FETCH_SLICE_MS = 3000;
const FETCH_TO_SCAN_RATIO = 4;

/** If the clock moves on much further between two ticks than their interval, the machine has slept. */
const CLOCK_TICK_MS = 2000;
const SLEPT_MS = 10_000;
/** A key checks a connection that has not been used for this long. */
const QUIET_MS = 15_000;

export interface LiveListener {
  onProgress(progress: SyncProgress): void;
  onOutcome(outcome: Outcome): void;
  onFailure(error: UserError): void;
}

interface Request {
  options: SyncOptions;
  resolve(outcome: Outcome): void;
  reject(error: unknown): void;
}

function fetchSliceTimer(): () => boolean {
  const start = Date.now();
  let end: number | undefined;
  return () => {
    end ??= start + Math.max(MIN_FETCH_SLICE_MS, (Date.now() - start) * FETCH_TO_SCAN_RATIO);
    return Date.now() > end;
  };
}

/** One connection, which runs a sync whenever either side changes, and waits in IDLE between. */
export class LiveSync {
  private static readonly running = new Map<string, LiveSync>();

  isConnected = false;
  private readonly context: MailContext;
  private readonly abortController = new AbortController();
  private readonly requests: Request[] = [];
  private record: SyncRecord | undefined;
  private failures = 0;
  private isLoginRefused = false;
  private isDue = false;
  private wake = (): void => {};
  /** Set during a run. */
  private busyClient: ImapFlow | undefined;
  private isUploading = false;
  private lastRunMs = Date.now();
  private lastTickMs = Date.now();
  private readonly clock = setInterval(() => this.noticeWaking(), CLOCK_TICK_MS).unref();

  constructor(
    context: Omit<MailContext, "pacer">,
    readonly account: Account,
    private readonly listener: LiveListener,
    private readonly profileChangedMs?: number,
  ) {
    const pacer = new Pacer(this.abortController.signal, (progress: SyncProgress) => {
      this.isUploading = progress.isUploading ?? false;
      listener.onProgress(progress);
    });
    this.context = { ...context, pacer };
    LiveSync.running.set(account.name, this);
    void this.keepConnected();
  }

  static of({ name }: Account): LiveSync | undefined {
    return LiveSync.running.get(name);
  }

  /** Whether any folder has changed since it was last synced. */
  get hasChanges(): boolean {
    const { store } = this.context;
    try {
      if (requestedFolders(store, this.account).length > 0) return true;
      return this.record?.mirrors.some((mirror) => !isFolderUnchanged(store, mirror)) ?? false;
    } catch (error) {
      if (explain(error) === undefined) throw error;
      return true;
    }
  }

  /** Syncs local changes. While offline, they wait for the next connection. */
  sendChanges(): void {
    const isQuiet = !this.busyClient && Date.now() - this.lastRunMs > QUIET_MS;
    if (this.isConnected && (isQuiet || this.hasChanges)) this.runSoon();
  }

  reconnect(): void {
    this.failures = 0;
    this.runSoon();
  }

  /** The outcome of a run that starts after this call. Aborting `signal` ends the wait, and not the run. */
  request(options: SyncOptions, signal?: AbortSignal): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      signal?.addEventListener("abort", () => reject(new Cancelled()), { once: true });
      this.requests.push({ options, resolve, reject });
      if (this.busyClient && !this.isUploading) void probe(this.busyClient);
      this.runSoon();
    });
  }

  stop(): void {
    if (LiveSync.of(this.account) === this) LiveSync.running.delete(this.account.name);
    clearInterval(this.clock);
    this.abortController.abort();
    this.wake();
  }

  private noticeWaking(): void {
    const hasSlept = Date.now() - this.lastTickMs > SLEPT_MS;
    this.lastTickMs = Date.now();
    if (!hasSlept || this.isLoginRefused) return;
    if (this.busyClient) void probe(this.busyClient);
    this.reconnect();
  }

  private runSoon(): void {
    this.isDue = true;
    this.wake();
  }

  private woken(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }

  private async keepConnected(): Promise<void> {
    const { signal } = this.abortController;
    while (!signal.aborted) {
      const failure = await this.connect().catch((error) => error);
      const isOffline = failure instanceof ConnectionError;
      // Waiting requests are kept for one reconnection.
      const keepsRequests = isOffline && this.isConnected && this.failures === 0 && !signal.aborted;
      if (!keepsRequests)
        for (const { reject } of this.requests.splice(0)) reject(failure ?? new Cancelled());
      const isRefused = !this.isConnected || failure instanceof LoginNeeded;
      this.isLoginRefused = isRefused && !isOffline && !(failure instanceof CertificateError);
      [this.isConnected, this.busyClient] = [false, undefined];
      if (signal.aborted) return;
      const cause = explain(failure);
      if (cause === undefined) throw failure;

      const pause = this.isLoginRefused ? LOGIN_RETRY_MS : (RETRY_MS[this.failures++] ?? RETRY_MS.at(-1));
      if (pause !== 0 || (isOffline && failure.isExplained))
        this.listener.onFailure(failure instanceof UserError ? failure : new UserError(cause));
      const woken = this.woken();
      const timer = setTimeout(this.wake, pause);
      await woken;
      clearTimeout(timer);
    }
  }

  private async connect(): Promise<void> {
    const { context, account } = this;
    await withLogin(context, account.server, { mayAsk: false, canResume: true }, (connectionOptions) => {
      this.isConnected = false;
      return withConnectionPool(connectionOptions, (pool) => {
        this.record = new SyncRecord(context, account, connectionOptions.login.user, false);
        [this.isConnected, this.isLoginRefused] = [true, false];
        return this.syncAndIdle(pool, this.record);
      });
    });
  }

  private async syncAndIdle(pool: ConnectionPool, record: SyncRecord): Promise<void> {
    const { context, account, listener, requests } = this;
    const { client } = pool;
    const refusedUploads = new Map<string, string>();
    let inboxWithArrivals: SelectedMailbox | undefined;
    while (!this.abortController.signal.aborted) {
      this.isDue = false;
      const [request] = requests;
      const isSliceOver = fetchSliceTimer();
      const shouldYield = (): boolean => isSliceOver() || requests.some((waiting) => waiting !== request);
      // A large message that the server will not take is offered again only when the user asks for a sync.
      if (request) refusedUploads.clear();
      const options = {
        newestFirst: true,
        shouldYield,
        refusedUploads,
        isUnattended: !request,
        inboxWithArrivals,
        profileChangedMs: this.profileChangedMs,
        ...request?.options,
      };
      [this.busyClient, this.isUploading] = [client, false];
      const { outcome, mailboxList } = await runSync(
        { context, account, options, pool, record },
        new Outcome(),
      );
      [this.busyClient, this.lastRunMs] = [undefined, Date.now()];
      this.failures = 0;
      inboxWithArrivals = undefined;
      if (request) requests.shift()?.resolve(outcome);
      listener.onOutcome(outcome);
      if (this.isDue || outcome.hasYielded || requests.length > 0) continue;
      pool.closeExtras();
      inboxWithArrivals = await idle(client, mailboxList.find("INBOX")?.status, this.woken());
    }
  }
}
