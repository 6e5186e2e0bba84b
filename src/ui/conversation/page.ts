// A conversation as one page. It lies over a list of its messages, whose cursor is on the current message.
import { runPaced, runSync } from "../../base/coroutine.ts";
import type { Pacer } from "../../base/pacer.ts";
import { type Folding, foldRepeats } from "../../mail/conversation/folding.ts";
import { type ConversationMessage, type Copy, inReadingOrder } from "../../mail/conversation/read.ts";
import type { Part } from "../../mime/part.ts";
import type { MessageRef } from "../../store/reference.ts";
import { MessagePictures } from "../picture/message-pictures.ts";
import type { Pictures } from "../picture/pictures.ts";
import { type Motion, rowsOf } from "../state/motion.ts";
import { Pager, textOf } from "../state/pager.ts";
import type { ShownList } from "../state/shown-list.ts";
import type { Highlight } from "../state/wrapped-line.ts";
import { PageText } from "./page-text.ts";

interface PageOptions {
  /** The message whose conversation it is. */
  start: MessageRef;
  highlight: Highlight | undefined;
  pictures: Pictures;
  /** Called with unseen entries once they have been on the screen. */
  onSeen(entries: number[]): void;
}

export class ConversationPage {
  readonly pager: Pager;
  readonly start: MessageRef;
  text = new PageText([], [], () => false, []);
  /** The index of the current message. */
  index = 0;
  /** False while it has only the messages around the first screen. */
  isComplete = false;
  private messages: ConversationMessage[] = [];
  private foldings: Folding[] = [];
  private readonly entries = new Map<Copy, number>();
  /** By a message's tree of parts, so that a new layout decodes nothing again. */
  private readonly pictures = new WeakMap<Part, MessagePictures>();
  private shownCopies: Copy[] = [];
  /** These sets hold entries of the list, which outlast a new layout. */
  private readonly unfolded = new Set<number>();
  private readonly startSeen = new Set<number>();
  private readonly endSeen = new Set<number>();
  private readonly shownOnce = new Set<number>();
  private readonly markedSeen = new Set<number>();

  constructor(
    readonly open: ShownList,
    private readonly options: PageOptions,
  ) {
    this.start = options.start;
    this.pager = new Pager(textOf([]), options.highlight);
  }

  get length(): number {
    return this.messages.length;
  }

  messageAt(index: number): ConversationMessage | undefined {
    return this.messages[index];
  }

  /** The entry of each copy of a message, that of the shown one first. */
  entriesAt(index: number): number[] {
    return this.messages[index]?.copies.flatMap((copy) => this.entries.get(copy) ?? []) ?? [];
  }

  /** Whether a message is unseen, or was until this page showed it. */
  isNewAt(index: number): boolean {
    return this.entriesAt(index).some((entry) => this.open.unseen.has(entry) || this.markedSeen.has(entry));
  }

  /** Takes messages of the list, once they have been read. */
  async add(copies: readonly Copy[], pacer: Pacer): Promise<void> {
    const entries = copies.map((copy) => [copy, this.open.source.entryAt(copy.reference) ?? 0] as const);
    const listed = this.listedCopies([...this.entries, ...entries]);
    const messages = inReadingOrder(listed);
    const foldings = await runPaced(foldRepeats(messages), pacer);
    for (const [copy, entry] of entries) this.entries.set(copy, entry);
    this.replace(listed, messages, foldings);
  }

  /** Goes to the first unseen message, if there is one. */
  goToUnseen(): void {
    const unseen = this.messages.findIndex((_, index) => this.isNewAt(index));
    this.goTo(unseen < 0 ? this.index : unseen);
  }

  /** Catches up with the list, after a command has moved its cursor or taken messages away. */
  followList(): void {
    const listed = this.listedCopies();
    if (
      listed.length !== this.shownCopies.length ||
      listed.some((copy, at) => copy !== this.shownCopies[at])
    ) {
      // What a message repeats is new once the earlier one has gone.
      const messages = inReadingOrder(listed);
      this.replace(listed, messages, runSync(foldRepeats(messages)));
    }
    const { cursor = 0 } = this.open.list;
    if (cursor !== this.entriesAt(this.index)[0]) this.goTo(Math.max(0, this.indexOf(cursor)));
  }

  /** False if there is no such message. */
  goTo(index: number): boolean {
    if (!this.messages[index]) return false;
    this.choose(index);
    this.pager.replaceText(this.text, this.text.startOf(index));
    return true;
  }

  /** Makes a message the current one, without scrolling. */
  choose(index: number): void {
    this.index = index;
    this.open.list.reveal(this.entriesAt(index)[0] ?? 0);
  }

  move(motion: Motion): void {
    this.scroll(rowsOf(motion, this.pager.size.height));
  }

  /** The current message is the one at the top, until the page can scroll no further. */
  scroll(rows: number): void {
    const { pager, text, index } = this;
    const wasAtEnd = pager.atEnd;
    pager.scroll(rows);
    const top = text.leadingMessageAt(pager.topLine);
    if (rows === Number.POSITIVE_INFINITY) this.choose(this.length - 1);
    else if (rows < 0) this.choose(Math.min(index, top));
    else this.choose(wasAtEnd ? Math.min(index + 1, this.length - 1) : Math.max(index, top));
  }

  /** Call after a search has scrolled the pager. */
  chooseMatch(): void {
    this.choose(this.text.messageAt(this.pager.matchLine ?? this.pager.topLine));
  }

  /** Unfolds the current message or every message, or else folds them again. False if nothing repeats there. */
  toggleFolds(all: boolean): boolean {
    const indexes = all ? [...this.messages.keys()] : [this.index];
    const entries = indexes
      .filter((index) => this.foldings[index]?.folds.length)
      .flatMap((index) => this.entriesAt(index));
    const unfolds = entries.some((entry) => !this.unfolded.has(entry));
    for (const entry of entries) {
      if (unfolds) this.unfolded.add(entry);
      else this.unfolded.delete(entry);
    }
    this.layOut();
    return entries.length > 0;
  }

  /**
   * Call after each layout. The current message counts as seen, and so does any whose first and last lines have
   * both been on the screen. Each is reported once, so that the user can mark it as unseen again.
   */
  noteVisible(): void {
    const { text, startSeen, endSeen, markedSeen } = this;
    const seen = new Set(this.entriesAt(this.index));
    const visible = new Set(seen);
    for (const line of this.pager.visibleLines()) {
      const index = text.messageAt(line);
      for (const entry of this.entriesAt(index)) {
        visible.add(entry);
        if (line === text.startOf(index)) startSeen.add(entry);
        if (line === text.endOf(index)) endSeen.add(entry);
        if (startSeen.has(entry) && endSeen.has(entry)) seen.add(entry);
      }
    }
    this.open.noteVisible([...visible]);
    const fresh = [...seen].filter((entry) => !this.shownOnce.has(entry));
    for (const entry of fresh) this.shownOnce.add(entry);
    const unseen = fresh.filter((entry) => this.open.unseen.has(entry));
    for (const entry of unseen) markedSeen.add(entry);
    if (unseen.length > 0) this.options.onSeen(unseen);
  }

  /** Copies in the folder that the user came from sort first, so that commands act on those. */
  private listedCopies(entries: readonly (readonly [Copy, number])[] = [...this.entries]): Copy[] {
    const isElsewhere = ({ reference }: Copy): number =>
      Number(reference.folder.path !== this.start.folder.path);
    return entries
      .filter(([, entry]) => this.open.list.listed.has(entry))
      .map(([copy]) => copy)
      .sort((a, b) => isElsewhere(a) - isElsewhere(b));
  }

  private indexOf(entry: number): number {
    return this.messages.findIndex((_, index) => this.entriesAt(index).includes(entry));
  }

  private replace(copies: Copy[], messages: ConversationMessage[], foldings: Folding[]): void {
    const place = this.text.placeOf(this.pager.topLine);
    const [topEntry = 0] = this.entriesAt(place.message);
    this.shownCopies = copies;
    this.messages = messages;
    this.foldings = foldings;
    this.choose(Math.max(0, this.indexOf(this.open.list.cursor ?? 0)));
    const top = this.indexOf(topEntry);
    this.layOut(top < 0 ? { message: this.index, line: -1 } : { ...place, message: top });
  }

  /** Keeps `top` at the top of the window. */
  private layOut(top = this.text.placeOf(this.pager.topLine)): void {
    const isUnfolded = (index: number): boolean =>
      this.entriesAt(index).some((entry) => this.unfolded.has(entry));
    const pictures = this.messages.map((message) => this.picturesOf(message));
    this.text = new PageText(this.messages, this.foldings, isUnfolded, pictures);
    this.pager.replaceText(this.text, this.text.lineAt(top));
  }

  private picturesOf({ root, lines }: Copy): MessagePictures | undefined {
    if (!root) return undefined;
    const pictures = this.pictures.get(root) ?? new MessagePictures({ root, lines }, this.options.pictures);
    this.pictures.set(root, pictures);
    return pictures;
  }
}
