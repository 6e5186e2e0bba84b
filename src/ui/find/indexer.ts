// Starts index updates in the background, and shows their progress.
import { setTimeout as sleep } from "node:timers/promises";
import { Pacer } from "../../base/pacer.ts";
import { runningUpdate, updateInBackground } from "../../search/find/background.ts";
import { type SearchContext, withIndex, withSource } from "../../search/find/sources.ts";
import { checkStaleness } from "../../search/index/changes.ts";
import { IndexFailure } from "../../search/index/database.ts";
import type { IndexFile } from "../../search/index/index-file.ts";
import type { SearchSource } from "../../search/index/source.ts";
import { storedProgress } from "../../search/index/update.ts";
import type { Host } from "../context.ts";
import type { Reader } from "../reader.ts";

/** How often a running update's progress is shown and open results are refreshed. */
const POLL_MS = 500;

/** How long a search waits for an update, so that later keys act on complete results. */
const UPDATE_WAIT_MS = 3000;
const UPDATE_POLL_MS = 5;

const indexers = new WeakMap<Reader, Indexer>();

/** Whether `promise` settles within a time. */
function settlesWithin(promise: Promise<unknown>, milliseconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(false), milliseconds);
    void promise.finally(() => {
      clearTimeout(timer);
      resolve(true);
    });
  });
}

export class Indexer {
  /** Called when the index may have new entries. */
  readonly listeners = new Set<() => void>();
  isUpdating = false;
  /** The update to start when the running one ends. */
  private queuedUpdate: "quick" | "thorough" | undefined;
  private mayBeStale = false;
  private isLongBuild = false;
  private file: IndexFile | undefined;
  /** Why the last update failed. Until one succeeds, the index would give stale answers. */
  private failure: string | undefined;

  private constructor(
    private readonly reader: Reader,
    private readonly host: Host,
  ) {}

  static of(reader: Reader, host: Host): Indexer {
    const indexer = indexers.get(reader) ?? new Indexer(reader, host);
    indexers.set(reader, indexer);
    return indexer;
  }

  /** Whether the update that is running is likely to change what is found. */
  get isBehind(): boolean {
    return this.isUpdating && this.mayBeStale;
  }

  /** Waits a short time for an update that is likely to change the results and to finish soon. */
  async catchUp(pacer: Pacer): Promise<void> {
    const deadline = Date.now() + UPDATE_WAIT_MS;
    while (this.isBehind && !this.isLongBuild && Date.now() < deadline) {
      await sleep(UPDATE_POLL_MS);
      await pacer.pause({ label: "Checking the index", done: 0 });
    }
  }

  /**
   * A quick update is nearly free if no folder has changed. After a failure, only a thorough one is tried.
   */
  update(kind: "quick" | "thorough"): void {
    if (this.failure && kind === "quick") return;
    if (this.queuedUpdate !== "thorough") this.queuedUpdate = kind;
    this.mayBeStale = true;
    if (!this.isUpdating) void this.runUpdates();
  }

  /** Runs `work` on the index as it is now, or on the message files if there is no index. */
  ask<Result>(context: SearchContext, work: (source: SearchSource) => Promise<Result>): Promise<Result> {
    const prepare = async (file: IndexFile): Promise<void> => {
      if (this.failure) throw new IndexFailure(this.failure);
      // The index file was deleted or rebuilt since the last query.
      if (this.file && this.file !== file) this.update("quick");
      this.file = file;
    };
    return withSource(context, prepare, work);
  }

  private async runUpdates(): Promise<void> {
    this.isUpdating = true;
    for (let kind = this.queuedUpdate; kind; kind = this.queuedUpdate) {
      this.queuedUpdate = undefined;
      const staleness = await this.withFile((file, pacer) => checkStaleness(this.reader.store, file, pacer));
      this.mayBeStale = this.queuedUpdate !== undefined || !!staleness?.isStale;
      if (staleness && (staleness.isStale || staleness.needsFullScan || kind === "thorough"))
        await this.runUpdate(kind === "thorough");
    }
    this.isUpdating = false;
    this.notifyListeners();
  }

  private async runUpdate(thorough: boolean): Promise<void> {
    const { reader, host } = this;
    // An update that address completion started may have scanned the folders before this change.
    if (runningUpdate(reader.store)) this.queuedUpdate ??= "quick";
    const running = updateInBackground(reader.store, thorough);
    let shownDone = 0;
    while (!(await settlesWithin(running, POLL_MS))) {
      const progress = await this.withFile(storedProgress);
      if (!progress?.total || progress.done === shownDone) continue;
      shownDone = progress.done;
      this.isLongBuild = true;
      reader.status.set("index", `indexing ${Math.floor((100 * progress.done) / progress.total)}%`);
      host.changed();
      this.notifyListeners();
    }
    this.failure = await running;
    this.isLongBuild = false;
    reader.status.delete("index");
    host.changed();
  }

  /** Undefined if the index is unavailable. The next search reports why. */
  private async withFile<Result>(
    work: (file: IndexFile, pacer: Pacer) => Promise<Result>,
  ): Promise<Result | undefined> {
    const pacer = new Pacer();
    try {
      return await withIndex({ store: this.reader.store, pacer }, (file) => work(file, pacer));
    } catch (error) {
      if (error instanceof IndexFailure) return undefined;
      throw error;
    }
  }

  private notifyListeners(): void {
    for (const listener of [...this.listeners]) listener();
  }
}
