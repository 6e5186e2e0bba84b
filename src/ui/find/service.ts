// Keeps the index current while results are open, and counts the saved searches' unseen messages.
import { UserError } from "../../base/errors.ts";
import { type SavedSearch, savedSearches } from "../../search/find/saved.ts";
import { parseQuery } from "../../search/index/query.ts";
import type { Host } from "../context.ts";
import { debounced } from "../live/debounce.ts";
import type { Service } from "../live/service.ts";
import type { Reader } from "../reader.ts";
import { Indexer } from "./indexer.ts";

class SearchService implements Service {
  private readonly indexer: Indexer;
  /**
   * The valid saved searches. They are parsed at each count, because `after:yesterday` depends on the date.
   */
  private searches: SavedSearch[] = [];
  private readonly recountSoon = debounced(() => this.recount());
  private isCounting = false;
  private hasWarned = false;

  constructor(
    private readonly reader: Reader,
    private readonly host: Host,
  ) {
    this.indexer = Indexer.of(reader, host);
    this.indexer.listeners.add(this.recountSoon);
    this.settingsChanged();
  }

  readonly mailChanged = debounced(() => {
    if (this.searches.length > 0 || this.reader.open.source.spansFolders) this.indexer.update("quick");
  });

  settingsChanged(): void {
    const { reader } = this;
    const searches = savedSearches(reader.store.profile);
    this.searches = searches.filter((search) => this.isValid(search));
    reader.unseenBySearch = new Map(searches.map(({ name }) => [name, reader.unseenBySearch.get(name) ?? 0]));
    this.host.changed();
    this.mailChanged();
  }

  private isValid({ name, words }: SavedSearch): boolean {
    const { reader } = this;
    try {
      return parseQuery(words).length > 0;
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      reader.sayError(reader.store.profile.errorAt(`Search-${name}`, error.message).message);
      return false;
    }
  }

  private recount(): void {
    if (this.isCounting) this.recountSoon();
    if (this.isCounting || this.searches.length === 0) return;
    this.isCounting = true;
    void this.host
      .start("unattended", async ({ store, pacer, say }) => {
        const warn = (message: string): void => {
          if (!this.hasWarned) say(message, true);
          this.hasWarned = true;
        };
        for (const { name, words } of this.searches) {
          const query = [...parseQuery("is:unseen"), ...parseQuery(words)];
          await pacer.pause({ label: "Counting", done: 0 });
          const hits = await this.indexer.ask({ store, pacer, warn }, (source) => source.hits(query, pacer));
          if (this.reader.unseenBySearch.has(name)) this.reader.unseenBySearch.set(name, hits.length);
        }
      })
      .finally(() => {
        this.isCounting = false;
      });
  }
}

export function startSearches(reader: Reader, host: Host): Service {
  return new SearchService(reader, host);
}
