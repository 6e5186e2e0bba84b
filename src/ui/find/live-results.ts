// A list of hits that follows what is typed, the index as it grows, and then new mail.
import { setTimeout as sleep } from "node:timers/promises";
import { Cancelled } from "../../base/errors.ts";
import { Pacer } from "../../base/pacer.ts";
import { areSame, referencesTo } from "../../search/find/hits.ts";
import { type Hit, newestFirst, type Source } from "../../search/index/source.ts";
import { isStillThere } from "../../search/index/stamps.ts";
import { Sequences } from "../../store/sequences.ts";
import type { ReaderContext } from "../context.ts";
import type { Results, ResultsRequest } from "../state/lists.ts";
import type { ShownList } from "../state/shown-list.ts";
import { Indexer } from "./indexer.ts";

/** More rows than a terminal has. */
const FIRST_PAGE = 120;
/** More hits are fetched when typing has paused for this long, but too few to delay the next key. */
const TYPING_PAUSE_MS = 300;
const WHILE_TYPING = 2000;
/** How long the keys after Enter wait for an update, so that they act on the right list. */
const UPDATE_WAIT_MS = 3000;
/** How many of the newest hits are looked through for new mail. */
const NEW_MAIL_AMONG = 1000;
const POLL_MS = 20;

export interface Search extends Omit<ResultsRequest, "references"> {
  /** The query as typed. A conversation has none. */
  words?: string;
  /** Newest first. */
  hits(source: Source, pacer: Pacer, limit?: number): Promise<Hit[]>;
  /** A quicker search for some of the same hits. If it fills a page, that is shown first. */
  rough?: Search;
}

/** The top line gives the number of rows after the title. */
function partOf(search: Search): Search {
  return { ...search, title: `${search.title}  at least` };
}

export class LiveResults {
  private readonly indexer: Indexer;
  private search: Search | undefined;
  private shown: { results: Results; list: ShownList; search: Search; hits: readonly Hit[] } | undefined;
  private stopper = new AbortController();
  private isRefreshing = false;
  /**
   * While "typing", the list is the user's only to look at. Once it is "complete", rows are only added, so
   * that one which is read, or refiled, does not come and go under the cursor.
   */
  private stage: "typing" | "filling" | "complete" = "typing";
  private readonly listedKeys = new Set<string>();

  constructor(private readonly context: ReaderContext) {
    this.indexer = Indexer.of(context.reader, context.host);
    this.indexer.listeners.add(this.onIndexChange);
  }

  /** Searches and lays out rows that nobody sees, so that the code is warm by the first key, which stops it. */
  warmUp(search: Search): void {
    const { reader, host } = this.context;
    this.behindTheKeys(async (pacer) => {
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

  /** Shows what is found so far, in place of any earlier search. Undefined shows the list beneath. */
  preview(search: Search | undefined): void {
    this.search = search;
    this.stopper.abort();
    if (!search) {
      this.hide();
      return;
    }
    this.behindTheKeys(async (pacer) => {
      const rough = search.rough && (await this.fetch(search.rough, pacer, FIRST_PAGE));
      const page = rough?.length === FIRST_PAGE ? rough : await this.fetch(search, pacer, FIRST_PAGE);
      this.show(page.length < FIRST_PAGE ? search : partOf(search), page);
      if (page.length < FIRST_PAGE) return;
      await sleep(TYPING_PAUSE_MS);
      const more = await this.fetch(search, pacer, WHILE_TYPING);
      this.show(more.length < WHILE_TYPING ? search : partOf(search), more);
    });
  }

  /** Shows all that is found, and hands the list to the user. Resolves to whether there is anything in it, or may be. */
  async settle(search: Search): Promise<boolean> {
    const { indexer, context } = this;
    this.stopper.abort();
    this.search = undefined;
    try {
      if (!this.shown || this.shown.search.words !== search.words)
        this.show(search, await this.fetch(search, context.pacer, FIRST_PAGE));
      const deadline = Date.now() + UPDATE_WAIT_MS;
      while (indexer.isWorthWaitingFor && Date.now() < deadline) {
        await sleep(POLL_MS);
        await context.pacer.pause({ label: "Checking the index", done: 0 });
      }
      const wasCurrent = !indexer.isUpdating;
      const hits = await this.fetch(search, context.pacer);
      this.show(search, context.reader.message ? this.withCursorsHit(hits) : hits);
      this.search = search;
      this.stage = "filling";
      if (wasCurrent && !indexer.isUpdating) this.complete(hits);
      else if (!indexer.isUpdating) this.onIndexChange();
      return hits.length > 0 || indexer.isBehind;
    } catch (error) {
      this.close();
      throw error;
    }
  }

  close(): void {
    this.stopper.abort();
    this.indexer.listeners.delete(this.onIndexChange);
    this.hide();
  }

  private readonly onIndexChange = (): void => {
    const { search, shown, indexer } = this;
    // A build may tell of its progress again before a long list is made.
    const isDue = search !== undefined && !(this.isRefreshing && indexer.isUpdating);
    if (shown && !shown.results.isOpen) this.close();
    else if (isDue && this.stage === "typing") this.preview(search);
    else if (isDue) this.behindTheKeys((pacer) => this.refresh(search, pacer));
  };

  private async refresh(search: Search, pacer: Pacer): Promise<void> {
    const wasCurrent = !this.indexer.isUpdating;
    const hits = await this.fetch(search, pacer, this.stage === "complete" ? NEW_MAIL_AMONG : undefined);
    // A command that is running has its rows by their places in the list.
    while (this.context.reader.isWorking) await sleep(POLL_MS);
    if (pacer.signal?.aborted) return;
    if (this.stage === "complete") return this.addNew(hits);
    this.show(search, this.withCursorsHit(hits));
    if (wasCurrent) this.complete(hits);
  }

  /** Runs `work` in place of any that is still running. */
  private behindTheKeys(work: (pacer: Pacer) => Promise<void>): void {
    this.stopper.abort();
    const stopper = new AbortController();
    this.stopper = stopper;
    this.isRefreshing = true;
    void this.context.host.start("unattended", async () => {
      try {
        await work(new Pacer(stopper.signal));
      } catch (error) {
        if (!(error instanceof Cancelled)) throw error;
      } finally {
        if (stopper === this.stopper) this.isRefreshing = false;
      }
    });
  }

  private async fetch(search: Search, pacer: Pacer, limit?: number): Promise<Hit[]> {
    const { reader, warn } = this.context;
    const { store } = reader;
    // Keys that are waiting come first, and may make this search needless.
    await pacer.pause({ label: "Searching", done: 0 });
    const hits = await this.indexer.ask({ store, pacer, warn }, (source) =>
      search.hits(source, pacer, limit),
    );
    if (pacer.signal?.aborted) throw new Cancelled();
    // The index may be a moment behind. Rows further down are checked when they come into view.
    return hits.filter((hit, index) => index >= FIRST_PAGE || isStillThere(store.root, hit));
  }

  private show(search: Search, hits: readonly Hit[]): void {
    const { reader, host } = this.context;
    const { shown } = this;
    if (!shown) {
      const results = reader.showResults({ ...search, references: referencesTo(reader.store, hits) });
      this.shown = { results, list: reader.open, search, hits };
    } else if (shown.search !== search || !areSame(shown.hits, hits)) {
      const isUntouched = this.stage === "typing" && shown.list.list.index === 0 && !reader.message;
      const toTop = isUntouched && !search.cursorOn;
      shown.results.replace(referencesTo(reader.store, hits), {
        title: search.title,
        highlight: search.highlight,
        toTop,
      });
      this.shown = { ...shown, search, hits };
      if (reader.message && reader.message.identity !== reader.open.current?.key) reader.message = undefined;
    }
    host.changed();
  }

  /** A message that the user is reading stays, though reading it may have taken it out of `is:unseen`. */
  private withCursorsHit(hits: readonly Hit[]): readonly Hit[] {
    const key = this.shown?.list.current?.key;
    const isCursors = (hit: Hit): boolean => hit.key === key;
    const lost = hits.some(isCursors) ? undefined : this.shown?.hits.find(isCursors);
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
