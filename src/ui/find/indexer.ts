// The reader's side of the index: it starts updates, shows how they get on, and never waits for one.
import { Pacer } from "../../base/pacer.ts";
import { runningUpdate, updateInBackground } from "../../search/find/background.ts";
import { type SearchContext, withIndex, withSource } from "../../search/find/sources.ts";
import { IndexFailure } from "../../search/index/database.ts";
import type { IndexFile } from "../../search/index/index-file.ts";
import type { Source } from "../../search/index/source.ts";
import { doubtAbout } from "../../search/index/survey.ts";
import { storedProgress } from "../../search/index/update.ts";
import type { Host } from "../context.ts";
import type { Reader } from "../reader.ts";

/** How often a build's progress is shown, and the list is given what it has added. */
const POLL_MS = 500;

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
  /** Told when there may be more to find. */
  readonly listeners = new Set<() => void>();
  isUpdating = false;
  /** The update to start when the running one ends. */
  private wanted: "quick" | "thorough" | undefined;
  private mayBeBehind = false;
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
    return this.isUpdating && this.mayBeBehind;
  }

  /** Whether it will do so soon. A long build shows its progress. */
  get isWorthWaitingFor(): boolean {
    return this.isBehind && !this.isLongBuild;
  }

  /** A quick update costs next to nothing if no folder has changed. After a failure, only a thorough one is tried. */
  update(kind: "quick" | "thorough"): void {
    if (this.failure && kind === "quick") return;
    if (this.wanted !== "thorough") this.wanted = kind;
    this.mayBeBehind = true;
    if (!this.isUpdating) void this.runUpdates();
  }

  /** Runs `work` on the index as it stands, or else on the files. */
  ask<Result>(context: SearchContext, work: (source: Source) => Promise<Result>): Promise<Result> {
    const prepare = async (file: IndexFile): Promise<void> => {
      if (this.failure) throw new IndexFailure(this.failure);
      // It has been deleted, or found damaged, since it was last brought up to date.
      if (this.file && this.file !== file) this.update("quick");
      this.file = file;
    };
    return withSource(context, prepare, work);
  }

  private async runUpdates(): Promise<void> {
    this.isUpdating = true;
    for (let kind = this.wanted; kind; kind = this.wanted) {
      this.wanted = undefined;
      const doubt = await this.withFile((file, pacer) => doubtAbout(this.reader.store, file, pacer));
      this.mayBeBehind = this.wanted !== undefined || !!doubt?.isBehind;
      if (doubt && (doubt.isBehind || doubt.needsThorough || kind === "thorough"))
        await this.runUpdate(kind === "thorough");
    }
    this.isUpdating = false;
    this.tellListeners();
  }

  private async runUpdate(thorough: boolean): Promise<void> {
    const { reader, host } = this;
    // One that Tab has started may have looked at the folders too early.
    if (runningUpdate(reader.store)) this.wanted ??= "quick";
    const running = updateInBackground(reader.store, thorough);
    let shownDone = 0;
    while (!(await settlesWithin(running, POLL_MS))) {
      const progress = await this.withFile(storedProgress);
      if (!progress?.total || progress.done === shownDone) continue;
      shownDone = progress.done;
      this.isLongBuild = true;
      reader.status.set("index", `indexing ${Math.floor((100 * progress.done) / progress.total)}%`);
      host.changed();
      this.tellListeners();
    }
    this.failure = await running;
    this.isLongBuild = false;
    reader.status.delete("index");
    host.changed();
  }

  /** Undefined if there can be no index, which a search will say. */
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

  private tellListeners(): void {
    for (const listener of [...this.listeners]) listener();
  }
}
