// Keeping an account in step for as long as the reader runs.

import type { ImapFlow } from "imapflow";
import { Cancelled, explain, UserError } from "../base/errors.ts";
import { Pacer } from "../base/pacer.ts";
import type { Account } from "../net/accounts/accounts.ts";
import { prepareVisit } from "../net/accounts/visit.ts";
import { withImap } from "../net/imap/connection.ts";
import { waitForNews } from "../net/imap/idle.ts";
import { ServerAway } from "../net/server.ts";
import type { MailContext } from "../store/context.ts";
import type { Outcome } from "./outcome.ts";
import { runSync } from "./passes.ts";
import { SyncRecord } from "./record/record.ts";
import type { SyncChoices, SyncProgress } from "./run.ts";
import { isFolderUnchanged } from "./survey/folder-stamps.ts";

/** The pauses before each attempt to connect again. The last repeats. A line that was only dropped comes back at once. */
const RETRY_MS = [0, 2000, 5000, 15_000, 30_000];
/** Other failures may pass too, but a server would lock the account if a bad password came often. */
const PATIENT_RETRY_MS = 15 * 60_000;
/** A long fetch gives way this often to the user's changes and to new mail, or less if looking for them is slow. */
const TURN_MS = 3000;
const FETCHING_PER_LOOKING = 4;

export interface LiveListener {
  onProgress(progress: SyncProgress): void;
  onOutcome(outcome: Outcome): void;
  onFailure(error: UserError): void;
}

interface Request {
  choices: SyncChoices;
  resolve(outcome: Outcome): void;
  reject(error: unknown): void;
}

function turnTimer(): () => boolean {
  const start = Date.now();
  let end: number | undefined;
  return () => {
    end ??= start + Math.max(TURN_MS, (Date.now() - start) * FETCHING_PER_LOOKING);
    return Date.now() > end;
  };
}

/** One connection, which runs a sync whenever either side changes, and waits in IDLE between. */
export class LiveSync {
  private static readonly running = new Map<string, LiveSync>();

  isConnected = false;
  private readonly context: MailContext;
  private readonly stopper = new AbortController();
  private readonly requests: Request[] = [];
  private record: SyncRecord | undefined;
  private failures = 0;
  private isDue = false;
  private wake = (): void => {};

  constructor(
    context: Omit<MailContext, "pacer">,
    readonly account: Account,
    private readonly listener: LiveListener,
  ) {
    this.context = { ...context, pacer: new Pacer(this.stopper.signal, listener.onProgress) };
    LiveSync.running.set(account.name, this);
    void this.keepConnected();
  }

  static of({ name }: Account): LiveSync | undefined {
    return LiveSync.running.get(name);
  }

  /** Whether a folder has changed since it last agreed with the server. */
  get hasChanges(): boolean {
    const { store } = this.context;
    try {
      return this.record?.mirrors.some((mirror) => !isFolderUnchanged(store, mirror)) ?? false;
    } catch (error) {
      if (explain(error) === undefined) throw error;
      return true;
    }
  }

  /** Sends what has changed here. With the server away, it waits for the next connection. */
  sendChanges(): void {
    if (this.isConnected && this.hasChanges) this.runSoon();
  }

  reconnect(): void {
    this.failures = 0;
    this.runSoon();
  }

  /** The outcome of a run that starts after this call. Aborting `signal` ends the wait, and not the run. */
  request(choices: SyncChoices, signal?: AbortSignal): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      signal?.addEventListener("abort", () => reject(new Cancelled()), { once: true });
      this.requests.push({ choices, resolve, reject });
      this.runSoon();
    });
  }

  stop(): void {
    if (LiveSync.of(this.account) === this) LiveSync.running.delete(this.account.name);
    this.stopper.abort();
    this.wake();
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
    const { signal } = this.stopper;
    while (!signal.aborted) {
      const failure = await this.connect().catch((error) => error);
      this.isConnected = false;
      for (const { reject } of this.requests.splice(0)) reject(failure ?? new Cancelled());
      if (signal.aborted) return;
      const cause = explain(failure);
      if (cause === undefined) throw failure;

      const isAway = failure instanceof ServerAway;
      const pause = isAway || this.record ? (RETRY_MS[this.failures++] ?? RETRY_MS.at(-1)) : PATIENT_RETRY_MS;
      if (pause !== 0) this.listener.onFailure(failure instanceof UserError ? failure : new UserError(cause));
      const woken = this.woken();
      const timer = setTimeout(this.wake, pause);
      await woken;
      clearTimeout(timer);
    }
  }

  private async connect(): Promise<void> {
    const { context, account } = this;
    this.record = undefined;
    const visit = await prepareVisit(context, account.server, { mayAsk: false });
    await withImap(visit, (client) => {
      this.record = new SyncRecord(context, account, visit.login.user, false);
      this.isConnected = true;
      return this.keepInStep(client, this.record);
    });
  }

  private async keepInStep(client: ImapFlow, record: SyncRecord): Promise<void> {
    const { context, account, listener, requests } = this;
    const refusedUploads = new Map<string, string>();
    while (!this.stopper.signal.aborted) {
      this.isDue = false;
      const [request] = requests;
      const isTurnOver = turnTimer();
      const shouldYield = (): boolean => isTurnOver() || requests.some((waiting) => waiting !== request);
      // A large message that the server will not take is offered again only when the user asks for a sync.
      if (request) refusedUploads.clear();
      const choices = { newestFirst: true, shouldYield, refusedUploads, ...request?.choices };
      const { outcome, server } = await runSync({ context, account, choices, client, record });
      this.failures = 0;
      if (request) requests.shift()?.resolve(outcome);
      listener.onOutcome(outcome);
      if (this.isDue || outcome.isUnfinished || requests.length > 0) continue;
      await waitForNews(client, server.find("INBOX")?.status, this.woken());
    }
  }
}
