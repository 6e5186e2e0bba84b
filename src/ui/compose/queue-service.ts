// Sends the queue's mail in the background, and counts it on the top line.
import { once } from "node:events";
import { join } from "node:path";
import { UserError } from "../../base/errors.ts";
import type { Outcome } from "../../compose/queue/deliver.ts";
import { QUEUE_DIRECTORY, QueueEntry } from "../../compose/queue/queue.ts";
import { type StopWatching, watchDirectory } from "../../system/watch.ts";
import type { Host, ReaderContext } from "../context.ts";
import { debounced } from "../live/debounce.ts";
import type { Service } from "../live/service.ts";
import type { Reader } from "../reader.ts";

/** Timers stand still while the machine sleeps, so the clock is read at least this often. */
const LONGEST_SLEEP_MS = 30_000;
/** The wait after an attempt that recorded nothing, as when another process had the entry. */
const BUSY_RETRY_MS = 2000;

function dueTime({ record: { sendAt = 0, retryAt = 0, delay } }: QueueEntry): number {
  return Math.max(sendAt, retryAt, delay?.until ?? 0);
}

class QueueService {
  private entries: QueueEntry[] = [];
  /** The attempts that are under way, by entry. */
  private readonly attempts = new Map<string, { sender: string; outcome: Promise<Outcome | undefined> }>();
  private readonly notBefore = new Map<string, number>();
  /** What the bottom line said when each entry was queued here, until its first outcome. */
  private readonly notices = new Map<string, string>();
  /** What the bottom line last said of each entry that waits for a retry. */
  private readonly retryNotices = new Map<string, string>();
  private readonly reportedProblems = new Set<string>();
  private readonly refreshSoon = debounced(() => this.refresh());
  private stopWatching: StopWatching | undefined;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly reader: Reader,
    private readonly host: Host,
  ) {
    // A send may create this before the services start, and its Fcc copies must be filed before the last sync.
    host.beforeQuit((context) => this.sendBeforeQuit(context));
    watchDirectory(reader.store.root, (name) => name === QUEUE_DIRECTORY && this.watchQueue());
    this.watchQueue();
  }

  added(entry: QueueEntry, notice: string): void {
    if (entry.record.sendAt === undefined) this.notices.set(entry.id, notice);
    this.refresh();
  }

  /** Sends the mail that is in its Send-Delay. Throws if the user should see the outcome first. */
  private async sendBeforeQuit(context: ReaderContext): Promise<void> {
    const { pacer } = context;
    const stopped = pacer.signal ? once(pacer.signal, "abort").then(() => "stopped" as const) : [];
    for (const entry of this.read().filter((candidate) => this.holdsUpQuitting(candidate))) {
      pacer.report({ label: "Sending", done: 0 });
      const outcome = await Promise.race([this.attempt(entry), stopped].flat());
      if (outcome === "stopped") {
        if (await context.confirm("Mail is still being sent. Quit all the same?")) break;
        throw new UserError("The mail is still being sent.");
      }
      if (outcome?.kind === "refused" || outcome?.kind === "held") throw new UserError(outcome.text);
    }
    const { length } = this.read();
    const waiting = length === 1 ? "1 message waits" : `${length} messages wait`;
    const reminder = `tmh: ${waiting} in the queue, until the reader or "tmh queue -flush" runs\n`;
    if (length > 0) process.once("exit", () => process.stderr.write(reminder));
  }

  /** Mail that was sent from here and has had no answer yet, and any whose text is being handed over. */
  private holdsUpQuitting({ id, record }: QueueEntry): boolean {
    return this.notices.has(id) || (this.attempts.has(id) && record.uncertain.length > 0);
  }

  private watchQueue(): void {
    this.stopWatching?.();
    this.stopWatching = watchDirectory(join(this.reader.store.root, QUEUE_DIRECTORY), (name) => {
      if (name?.endsWith(".json") !== false) this.refreshSoon();
    });
    this.refresh();
  }

  private read(): QueueEntry[] {
    const { reader, reportedProblems } = this;
    const warnOnce = (problem: string): void => {
      if (!reportedProblems.has(problem)) reader.sayUnattended(problem, true);
      reportedProblems.add(problem);
    };
    return reader.reportingErrors(() => QueueEntry.all(reader.store, warnOnce)) ?? [];
  }

  /** Reads the queue, starts what is due, and sleeps until the next is. */
  private refresh(): void {
    clearTimeout(this.timer);
    this.entries = this.read();
    let sleepMs = LONGEST_SLEEP_MS;
    for (const entry of this.entries.filter(({ needsUser }) => !needsUser)) {
      const waitMs = Math.max(dueTime(entry), this.notBefore.get(entry.id) ?? 0) - Date.now();
      // One sender's mail goes in order, and a slow server holds up no other's.
      const isSenderBusy = [...this.attempts.values()].some(
        ({ sender }) => sender === entry.record.sender.address,
      );
      if (waitMs > 0) sleepMs = Math.min(sleepMs, waitMs);
      else if (!isSenderBusy) void this.attempt(entry);
    }
    if (this.entries.length > 0) this.timer = setTimeout(() => this.refresh(), sleepMs);
    this.showCount();
  }

  private showCount(): void {
    const { entries, reader } = this;
    const held = entries.filter(({ id, needsUser }) => needsUser && !this.attempts.has(id)).length;
    if (entries.length === 0) reader.status.delete("queue");
    else reader.status.set("queue", `${entries.length} queued${held > 0 ? `, ${held} held (:queue)` : ""}`);
    this.host.changed();
  }

  /** Joins the attempt that is under way, if there is one. */
  private attempt(entry: QueueEntry): Promise<Outcome | undefined> {
    const { id } = entry;
    const outcome = this.attempts.get(id)?.outcome ?? this.runAttempt(entry);
    this.attempts.set(id, { sender: entry.record.sender.address, outcome });
    return outcome;
  }

  private async runAttempt(entry: QueueEntry): Promise<Outcome | undefined> {
    const previousReason = entry.record.reason;
    let outcome: Outcome | undefined;
    await this.host.start("unattended", async (context) => {
      const { deliver } = await import("../../compose/queue/deliver.ts");
      const warnings: string[] = [];
      outcome = await deliver({ ...context, warn: (warning) => warnings.push(warning) }, entry);
      const wasReported = outcome?.kind === "waiting" && entry.record.reason === previousReason;
      if (outcome && !wasReported) await this.report(context, entry, outcome);
      for (const warning of warnings) this.reader.sayError(warning);
    });
    this.attempts.delete(entry.id);
    this.notBefore.set(entry.id, Date.now() + BUSY_RETRY_MS);
    this.refresh();
    return outcome;
  }

  private async report(context: ReaderContext, entry: QueueEntry, outcome: Outcome): Promise<void> {
    const { reader, host } = this;
    const { id } = entry;
    const { awaitReview, isIdle, resumeKey } = await import("./open-drafts.ts");
    // Any key clears the notice. After one, the review screen would take keys that were meant for the list.
    const isShowing = (notice: string | undefined): boolean =>
      notice !== undefined && reader.notice?.text.startsWith(notice) === true;
    const isNoticeShowing = isShowing(this.notices.get(id));
    this.notices.delete(id);
    // What was said of this message before is out of date.
    if (isNoticeShowing || isShowing(this.retryNotices.get(id))) reader.notice = undefined;
    if (outcome.kind === "waiting") this.retryNotices.set(id, outcome.text);
    else this.retryNotices.delete(id);
    host.mailChanged();
    if (outcome.kind === "sent") return context.say(outcome.text);
    if (outcome.kind !== "refused") return reader.sayError(outcome.text);
    const { draft, text } = outcome;
    draft.refusal = text;
    awaitReview(reader, draft);
    if (isNoticeShowing && isIdle(reader, host))
      await host.start("foreground", ({ view }) => view.reviewDraft(draft));
    else reader.sayError(`${text}\n${resumeKey(reader)} brings the draft back.`);
  }
}

let service: QueueService | undefined;

/** The reader's one queue service, which starts at the first send if that comes before the other services. */
export function queueService(reader: Reader, host: Host): QueueService & Service {
  service ??= new QueueService(reader, host);
  return service;
}
