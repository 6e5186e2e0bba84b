import { FolderSource } from "../../mail/lists/folder-source.ts";
import { BY_NUMBER, type Order } from "../../mail/lists/order.ts";
import { SpanningSource } from "../../mail/lists/spanning-source.ts";
import type { Folder } from "../../store/folder.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { MessageLocation, MessageRef } from "../../store/reference.ts";
import { ShownList } from "./shown-list.ts";
import type { Highlight } from "./wrapped-line.ts";

export interface ResultsRequest {
  title: string;
  /** The name of the saved search that these results are of, if any. */
  savedSearch?: string;
  /** Newest first. */
  references: readonly MessageRef[];
  highlight?: Highlight;
  /** Threads the results, oldest first. */
  threaded?: boolean;
  oldestFirst?: boolean;
  cursorOn?: MessageLocation;
}

/** A handle on an open list of results. */
export interface Results {
  /** False once the user has left it. */
  readonly isOpen: boolean;
  /** The cursor and the selection stay on their messages, unless `toTop` is set. */
  replace(
    references: readonly MessageRef[],
    options?: { title?: string; highlight?: Highlight; toTop?: boolean },
  ): void;
  /** Adds new mail at the newest end, and leaves the other rows as they are. */
  add(references: readonly MessageRef[]): void;
  close(): void;
}

/** The open folder's list, and the stack of result lists on top of it. */
export class Lists {
  folderList: ShownList;
  private results: ShownList[] = [];
  private readonly cursorByFolder = new Map<string, number>();

  constructor(
    folder: Folder,
    order: Order,
    private readonly store: () => MailStore,
  ) {
    this.folderList = this.listOf(folder, order);
  }

  get top(): ShownList {
    return this.results.at(-1) ?? this.folderList;
  }

  get folder(): Folder {
    return this.folderList.source.asFolder;
  }

  /** Keeps the sort order. */
  changeFolder(folder: Folder): void {
    const { list, order } = this.folderList;
    if (list.cursor !== undefined) this.cursorByFolder.set(this.folder.path, list.cursor);
    this.folderList = this.listOf(folder, order);
    this.results = [];
  }

  showResults(request: ResultsRequest): Results {
    const { references, threaded = false, oldestFirst = threaded, cursorOn } = request;
    const source = new SpanningSource(references.toReversed(), this.folder);
    const shown = new ShownList(source, { ...BY_NUMBER, threaded, reversed: !oldestFirst }, this.store);
    const isOpen = (): boolean => this.results.includes(shown);
    shown.title = request.title;
    shown.savedSearch = request.savedSearch;
    shown.highlight = request.highlight;
    if (cursorOn) shown.list.reveal(source.entryAt(cursorOn) ?? 0);
    this.results.push(shown);
    return {
      get isOpen() {
        return isOpen();
      },
      replace(others, options = {}) {
        shown.refresh(() => source.replace(others.toReversed()));
        shown.title = options.title ?? shown.title;
        shown.highlight = options.highlight ?? shown.highlight;
        if (!options.toTop) return;
        shown.select(NumberSet.empty);
        shown.list.moveTo(0);
      },
      add: (others) => void shown.refresh(() => source.add(others.toReversed())),
      close: () => this.close(shown),
    };
  }

  close(shown: ShownList): void {
    this.results = this.results.filter((other) => other !== shown);
  }

  closeResults(): void {
    this.results = [];
  }

  /** The cursor starts where it was left, else on `cur`, else on the first unseen message, else on the last. */
  private listOf(folder: Folder, order: Order): ShownList {
    const shown = new ShownList(new FolderSource(folder), order, this.store);
    const { list, source, unseen } = shown;
    const { current } = source.sequencesOf(folder);
    const nearCurrent =
      current === undefined ? undefined : (list.existing.after(current - 1) ?? list.existing.last);
    list.reveal(nearCurrent ?? unseen.first ?? list.existing.last ?? 0);
    list.reveal(this.cursorByFolder.get(folder.path) ?? 0);
    return shown;
  }
}
