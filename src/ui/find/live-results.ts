// Search results that update as the user types, as the index grows, and as new mail arrives.
import { setTimeout as sleep } from "node:timers/promises";
import { Cancelled } from "../../base/errors.ts";
import { Pacer } from "../../base/pacer.ts";
import { areSameHits, referencesTo } from "../../search/find/hits.ts";
import { hasSameFile } from "../../search/index/file-state.ts";
import { type Hit, newestFirst, type SearchSource } from "../../search/index/source.ts";
import { Sequences } from "../../store/sequences.ts";
import type { ReaderContext } from "../context.ts";
import type { Results, ResultsRequest } from "../state/lists.ts";
import type { ShownList } from "../state/shown-list.ts";
import { Indexer } from "./indexer.ts";

/** More rows than a terminal has. */
const FIRST_PAGE = 120;
/** After typing pauses this long, up to MAX_HITS_WHILE_TYPING hits are fetched. */
const TYPING_PAUSE_MS = 300;
const MAX_HITS_WHILE_TYPING = 2000;
/** How many of the newest hits are checked for new mail. */
const MAX_HITS_FOR_NEW_MAIL = 1000;

export interface Search extends Omit<ResultsRequest, "references"> {
  /** The query as typed. A conversation has none. */
  words?: string;
  /** Newest first. */
  hits(source: SearchSource, pacer: Pacer, limit?: number): Promise<Hit[]>;
  /** A faster search for a subset of the hits. If it fills a page, it is shown first. */
  faster?: Search;
  /** What to tell the user if nothing is found. Without it, the empty list stays open. */
  describeNoHits?(): Promise<string>;
}

/** Titles incomplete results. The top line puts the row count after the title. */
function asIncomplete(search: Search): Search {
  return { ...search, title: `${search.title}  at least` };
}

export class LiveResults {
  private readonly indexer: Indexer;
  private search: Search | undefined;
  private shown: { results: Results; list: ShownList; search: Search; hits: readonly Hit[] } | undefined;
  private controller = new AbortController();
  private isRefreshing = false;
  /**
   * While "typing", the list is only a preview. While "filling", the index is still updating and rows are
   * replaced. Once "complete", rows are only added, so that reading or refiling a message does not remove its
   * row.
   */
  private stage: "typing" | "filling" | "complete" = "typing";
  private readonly listedKeys = new Set<string>();

  constructor(private readonly context: ReaderContext) {
    this.indexer = Indexer.of(context.reader, context.host);
    this.indexer.listeners.add(this.onIndexChange);
  }

  /** Runs a search and formats its rows unseen, to warm up the JIT. The first key cancels it. */
  warmUp(search: Search): void {
    const { reader, host } = this.context;
    this.runInBackground(async (pacer) => {
      const state = { current: false, unseen: false, sequences: new Sequences(), lastNumber: 1 };
      for (const { folder, number } of referencesTo(
        reader.store,
        await this.fetch(search, pacer, FIRST_PAGE),
      )) {
        reader.settings.lister.line(folder, number, state, host.terminal.columns);
        await pacer.pause({ label: "Starting", done: 0 });
      }
    });
  }

  /** Shows the first hits in place of the previous preview. Undefined hides the preview. */
  preview(search: Search | undefined): void {
    this.search = search;
    this.controller.abort();
    if (!search) {
      this.hide();
      return;
    }
    this.runInBackground(async (pacer) => {
      const faster = search.faster && (await this.fetch(search.faster, pacer, FIRST_PAGE));
      const page = faster?.length === FIRST_PAGE ? faster : await this.fetch(search, pacer, FIRST_PAGE);
      this.show(page.length < FIRST_PAGE ? search : asIncomplete(search), page);
      if (page.length < FIRST_PAGE) return;
      await sleep(TYPING_PAUSE_MS);
      const more = await this.fetch(search, pacer, MAX_HITS_WHILE_TYPING);
      this.show(more.length < MAX_HITS_WHILE_TYPING ? search : asIncomplete(search), more);
    });
  }

  /** Shows all hits and ends the preview. */
  async commit(search: Search): Promise<void> {
    const { indexer, context } = this;
    this.controller.abort();
    this.search = undefined;
    try {
      if (!this.shown || this.shown.search.words !== search.words)
        this.show(search, await this.fetch(search, context.pacer, FIRST_PAGE));
      await indexer.catchUp(context.pacer);
      const wasCurrent = !indexer.isUpdating;
      const hits = await this.fetch(search, context.pacer);
      this.show(search, context.reader.message ? this.withCursorHit(hits) : hits);
      this.search = search;
      this.stage = "filling";
      if (wasCurrent && !indexer.isUpdating) this.complete(hits);
      else if (!indexer.isUpdating) this.onIndexChange();
      if (hits.length === 0 && !indexer.isBehind) await this.closeEmpty(search);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    this.controller.abort();
    this.indexer.listeners.delete(this.onIndexChange);
    this.hide();
  }

  private readonly onIndexChange = (): void => {
    const { search, shown, indexer } = this;
    // Don't restart a running refresh on every progress report of a long update.
    const isDue = search !== undefined && !(this.isRefreshing && indexer.isUpdating);
    if (shown && !shown.results.isOpen) this.close();
    else if (isDue && this.stage === "typing") this.preview(search);
    else if (isDue) this.runInBackground((pacer) => this.refresh(search, pacer));
  };

  private async refresh(search: Search, pacer: Pacer): Promise<void> {
    const wasCurrent = !this.indexer.isUpdating;
    const hits = await this.fetch(
      search,
      pacer,
      this.stage === "complete" ? MAX_HITS_FOR_NEW_MAIL : undefined,
    );
    // A running command refers to rows by position, so wait for it.
    await this.context.reader.waitForForegroundTasks();
    if (pacer.signal?.aborted) return;
    if (this.stage === "complete") return this.addNew(hits);
    this.show(search, this.withCursorHit(hits));
    if (!wasCurrent) return;
    this.complete(hits);
    if (hits.length === 0 && this.shown?.list === this.context.reader.open) await this.closeEmpty(search);
  }

  private async closeEmpty({ describeNoHits }: Search): Promise<void> {
    if (!describeNoHits) return;
    this.close();
    this.context.say(await describeNoHits());
    this.context.host.changed();
  }

  /** Cancels any earlier background work, and starts `work`. */
  private runInBackground(work: (pacer: Pacer) => Promise<void>): void {
    this.controller.abort();
    const controller = new AbortController();
    this.controller = controller;
    this.isRefreshing = true;
    void this.context.host.start("unattended", async () => {
      try {
        await work(new Pacer(controller.signal));
      } catch (error) {
        if (!(error instanceof Cancelled)) throw error;
      } finally {
        if (controller === this.controller) this.isRefreshing = false;
      }
    });
  }

  private async fetch(search: Search, pacer: Pacer, limit?: number): Promise<Hit[]> {
    const { reader, warn } = this.context;
    const { store } = reader;
    // Let queued keys run first: they may cancel this search.
    await pacer.pause({ label: "Searching", done: 0 });
    const hits = await this.indexer.ask({ store, pacer, warn }, (source) =>
      search.hits(source, pacer, limit),
    );
    if (pacer.signal?.aborted) throw new Cancelled();
    // The index may be stale. Rows after the first page are checked when they come into view.
    return hits.filter((hit, index) => index >= FIRST_PAGE || hasSameFile(store.root, hit));
  }

  private show(search: Search, hits: readonly Hit[]): void {
    const { reader, host } = this.context;
    const { shown } = this;
    if (!shown) {
      const results = reader.showResults({ ...search, references: referencesTo(reader.store, hits) });
      this.shown = { results, list: reader.open, search, hits };
    } else if (shown.search !== search || !areSameHits(shown.hits, hits)) {
      const isUntouched = this.stage === "typing" && shown.list.list.index === 0 && !reader.message;
      const toTop = isUntouched && !search.cursorOn;
      shown.results.replace(referencesTo(reader.store, hits), {
        title: search.title,
        highlight: search.highlight,
        toTop,
      });
      this.shown = { ...shown, search, hits };
      if (reader.message && reader.message.key !== reader.open.current?.key) reader.message = undefined;
    }
    host.changed();
  }

  /** Keeps the open message listed, even if reading it took it out of `is:unseen`. */
  private withCursorHit(hits: readonly Hit[]): readonly Hit[] {
    const key = this.shown?.list.current?.key;
    const isUnderCursor = (hit: Hit): boolean => hit.key === key;
    const lost = hits.some(isUnderCursor) ? undefined : this.shown?.hits.find(isUnderCursor);
    return lost ? [...hits, lost].sort(newestFirst) : hits;
  }

  private complete(hits: readonly Hit[]): void {
    this.stage = "complete";
    for (const { key } of hits) this.listedKeys.add(key);
  }

  private addNew(hits: readonly Hit[]): void {
    const added = hits.filter(({ key }) => !this.listedKeys.has(key));
    this.complete(added);
    if (added.length > 0) this.shown?.results.add(referencesTo(this.context.reader.store, added));
  }

  private hide(): void {
    this.shown?.results.close();
    this.shown = undefined;
    this.context.host.changed();
  }
}
