import { UserError } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import type { SortKey } from "../search/sort.ts";
import type { Folder } from "../store/folder.ts";
import type { MailStore } from "../store/mail-store.ts";
import { NumberSet } from "../store/number-set.ts";
import type { Sequences } from "../store/sequences.ts";
import { identityAt } from "../store/tracking.ts";
import { MessageList } from "./state/message-list.ts";

export interface Order {
  key: SortKey | "number";
  threaded: boolean;
}

export interface Shown {
  folder: Folder;
  number: number;
  identity: string | undefined;
}

export interface FolderChange {
  added: NumberSet;
  removed: NumberSet;
  /** Whether numbers have changed their meaning, as after `folder -pack` or `sortm`. */
  renumbered: boolean;
  /** Whether the cursor is now on another message, because its own has gone. */
  cursorLost: boolean;
}

/** In a larger folder, mending the branches around a deleted message is not worth reading every header. */
const MAX_RETHREAD_ON_REMOVAL = 10_000;

/** The folder on the screen. It remembers which message the user saw under each number, and follows it. */
export class OpenFolder {
  readonly list: MessageList;
  readonly openedAt = Date.now();
  order: Order = { key: "number", threaded: false };
  sequences: Sequences;
  unseen: NumberSet;
  /** Set when messages have come or gone since the list was sorted or threaded. */
  needsArranging = false;
  /** Goes up whenever the rows may look different. */
  version = 0;
  /** How often the messages have been seen to change their numbers. */
  renumberings = 0;
  /** The identities of the messages on the screen and in the selection, by number. */
  private seen = new Map<number, string | undefined>();

  constructor(
    readonly folder: Folder,
    /** A function, since the store is replaced when the profile is saved. */
    private readonly store: () => MailStore,
  ) {
    this.list = new MessageList(folder.numbers());
    this.sequences = folder.sequences();
    this.unseen = this.sequences.unionOf(store().unseenSequences);
    const { existing } = this.list;
    const { current } = this.sequences;
    const nearCurrent = current === undefined ? undefined : (existing.after(current - 1) ?? existing.last);
    this.list.reveal(nearCurrent ?? this.unseen.first ?? existing.last ?? 0);
  }

  /** Names the message that the user sees under the cursor, whatever its number is by now. */
  get cursorIdentity(): string | undefined {
    const { cursor } = this.list;
    if (cursor !== undefined) this.remember([cursor]);
    return this.seen.get(cursor ?? 0);
  }

  /** The message under the cursor. */
  get current(): Shown | undefined {
    const number = this.list.cursor;
    return number === undefined ? undefined : { folder: this.folder, number, identity: this.cursorIdentity };
  }

  isCurrent({ folder, identity }: Shown): boolean {
    return folder === this.folder && identity === this.cursorIdentity;
  }

  /** Call when these rows are drawn. */
  noteVisible(numbers: readonly number[]): void {
    const { selection } = this.list;
    if (this.seen.size > selection.size + 4 * numbers.length) {
      this.seen = new Map(
        [...this.seen].filter(([number]) => selection.has(number) || numbers.includes(number)),
      );
    }
    this.remember(numbers);
  }

  select(numbers: NumberSet): void {
    this.remember(numbers);
    this.list.selection = this.list.selection.union(numbers);
  }

  assertUnchanged(numbers: NumberSet): void {
    for (const [number, identity] of this.seen) {
      if (numbers.has(number) && identityAt(this.folder, number) !== identity) {
        throw new UserError(`another program has just changed message ${number}, so nothing was done`);
      }
    }
  }

  readSequences(): void {
    this.sequences = this.folder.sequences();
    this.unseen = this.sequences.unionOf(this.store().unseenSequences);
    this.version++;
  }

  /** Catches up with the folder's listing and sequences. */
  sync(): FolderChange {
    const { list } = this;
    const cursorIdentity = this.cursorIdentity;
    const before = list.existing;
    const now = this.listing();
    const [added, removed] = [now.minus(before), before.minus(now)];
    const strayed = [...this.seen].filter(
      ([number, identity]) => identityAt(this.folder, number) !== identity,
    );
    const filledGaps = (added.first ?? Number.POSITIVE_INFINITY) < (removed.last ?? 0);
    // Unless numbers have changed hands, a message that moved can only be under a new one.
    const mayBeAnywhere = filledGaps || strayed.some(([number]) => now.has(number));
    const moves = this.findMoved(strayed, mayBeAnywhere ? now : added);
    const renumbered = moves.size > 0 || filledGaps;
    if (renumbered) this.renumberings++;

    const cursor = moves.get(list.cursor ?? 0);
    const selected = [...moves].filter(([number]) => list.selection.has(number)).map(([, moved]) => moved);
    list.selection = list.selection.minus(NumberSet.of(strayed.map(([number]) => number)));
    for (const [number] of strayed) this.seen.delete(number);
    if (renumbered) [list.limit, list.arrangement] = [undefined, undefined];
    list.existing = now;
    if (renumbered || added.size > 0 || removed.size > 0) list.rebuild();
    const changesTree = removed.size > 0 && this.order.threaded && now.size <= MAX_RETHREAD_ON_REMOVAL;
    const isArranged = this.order.threaded || this.order.key !== "number";
    this.needsArranging ||= isArranged && (renumbered || added.size > 0 || changesTree);
    if (cursor !== undefined) list.reveal(cursor);
    this.select(NumberSet.of(selected));
    this.readSequences();
    const cursorLost = cursorIdentity !== undefined && this.cursorIdentity !== cursorIdentity;
    return { added, removed, renumbered, cursorLost };
  }

  /** Sorts or threads the list. No message is renumbered. */
  async arrange(order: Order, pacer: Pacer): Promise<void> {
    const { folder, list } = this;
    const [{ sortMessages }, { threadMessages }] = await Promise.all([
      import("../search/sort.ts"),
      import("../search/threads.ts"),
    ]);
    const { existing } = list;
    const orderBefore = this.order;
    this.needsArranging = false;
    const sorted =
      order.key === "number" ? undefined : await sortMessages(folder, existing, order.key, pacer);
    const threads = order.threaded
      ? await threadMessages({ store: this.store(), pacer, folder, numbers: sorted ?? existing.toArray() })
      : undefined;
    const numbers = threads?.numbers ?? sorted;
    // The user may have asked for another order while this one was being brought up to date.
    if (order === orderBefore && this.order !== order) return;
    this.order = order;
    list.arrangement = numbers && { numbers, threads };
    list.rebuild();
    this.version++;
  }

  /** A folder that has gone lists nothing, and the error says why. */
  private listing(): NumberSet {
    try {
      return this.folder.numbers();
    } catch (error) {
      this.list.existing = NumberSet.empty;
      this.list.rebuild();
      throw error;
    }
  }

  /** The new number of each strayed message that is among `candidates`, by its old one. */
  private findMoved(strayed: [number, string | undefined][], candidates: NumberSet): Map<number, number> {
    const wanted = new Map(strayed.map(([number, identity]) => [identity, number]));
    const moves = new Map<number, number>();
    wanted.delete(undefined);
    // From the end, where the cursor usually is.
    for (
      let number = candidates.last;
      number !== undefined && wanted.size > 0;
      number = candidates.before(number)
    ) {
      const identity = identityAt(this.folder, number);
      const old = wanted.get(identity);
      if (old !== undefined) moves.set(old, number);
      wanted.delete(identity);
    }
    return moves;
  }

  private remember(numbers: Iterable<number>): void {
    for (const number of numbers) {
      if (!this.seen.has(number)) this.seen.set(number, identityAt(this.folder, number));
    }
  }
}
