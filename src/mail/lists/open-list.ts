import { UserError } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { resolveSpecs } from "../../store/message-spec.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { MessageRef } from "../../store/reference.ts";
import { Sequences } from "../../store/sequences.ts";
import type { RowState } from "../rows/lister.ts";
import { MessageList } from "./message-list.ts";
import { arrange, type Order, readsMessages } from "./order.ts";
import type { ListSource, SourceChange } from "./source.ts";

interface ListChange {
  /** New entries after all the old. A first sync fills in older mail too, which is no news. */
  arrived: NumberSet;
  renumbered: boolean;
  /** Whether the cursor is now on another message, because its own has gone. */
  cursorLost: boolean;
}

/** In a longer list, mending the branches around a deleted message is not worth reading every header. */
const MAX_RETHREAD_ON_REMOVAL = 10_000;

/** A list that is being read. It keeps its cursor and selection on their messages, whatever becomes of those. */
export class OpenList {
  readonly list: MessageList;
  readonly openedAt = Date.now();
  unseen: NumberSet;
  /** Messages that have come since the list was opened, and whose rows have not been in view yet. */
  arrivals = NumberSet.empty;
  /** Set until the list is in its order, and again when messages have come or gone. */
  needsArranging: boolean;
  isArranging = false;
  /** Set while an empty list fills, until the user acts: the cursor then goes to the first unseen message. */
  isFilling = false;
  /** Goes up whenever the rows may look different. */
  version = 0;
  /** How often the messages have been seen to change their numbers. */
  renumberings = 0;
  private touched = NumberSet.empty;

  constructor(
    readonly source: ListSource,
    public order: Order,
    /** A function, since the store is replaced when the profile is saved. */
    private readonly store: () => MailStore,
  ) {
    this.list = new MessageList(source.numbered.numbers(), order.reversed);
    this.unseen = source.membersOf(store().unseenSequences);
    this.needsArranging = readsMessages(order);
  }

  /** The message under the cursor. */
  get current(): MessageRef | undefined {
    const { cursor } = this.list;
    return cursor === undefined ? undefined : this.source.lastingReferenceOf(cursor);
  }

  isCurrent({ folder, key }: MessageRef): boolean {
    const { current } = this;
    return current?.key === key && current.folder.path === folder.path;
  }

  /** The entries that names such as `all`, `unseen` or `last:5` stand for, with the cursor as `cur`. */
  entriesNamed(specs: readonly string[]): NumberSet {
    const { numbered, spansFolders } = this.source;
    if (spansFolders && specs.some((spec) => /(^|-)\d/.test(spec) && !/[:=]/.test(spec)))
      throw new UserError("this list spans folders, so a number does not name one message");
    const sequences = numbered.sequences();
    return resolveSpecs(specs, {
      folderName: numbered.name,
      numbers: this.list.existing,
      sequences,
      current: this.list.cursor,
      negation: this.store().profile.get("Sequence-Negation"),
    });
  }

  /** Call with the entries that the rows in view stand for. */
  noteVisible(entries: readonly number[]): void {
    this.source.watch(entries, this.list.selection);
  }

  select(selection: NumberSet): void {
    this.list.selection = selection;
    this.source.watch([], selection);
  }

  assertUnchanged(entries: NumberSet): void {
    const [changed] = this.source.strayedAmong(entries);
    if (changed)
      throw new UserError(`another program has just changed message ${changed.number}, so nothing was done`);
  }

  /** What a format is told of a row. A folded one has every mark that a message of its thread has. */
  rowState(index: number): RowState {
    const { list, source, unseen } = this;
    const members = list.membersAt(index);
    const { folder, number } = source.placeOf(members[0] ?? 0);
    return {
      current: index === list.index,
      unseen: members.some((entry) => unseen.has(entry)),
      sequences: members.length > 1 ? this.sharedMarks(members, number) : source.sequencesOf(folder),
      thread: list.threadPrefix(index),
      lastNumber: source.lastNumber,
    };
  }

  readSequences(): void {
    this.source.readSequences();
    this.unseen = this.source.membersOf(this.store().unseenSequences);
    this.version++;
  }

  /** Catches up with the folders' listings and sequences, or with `change` to the source. */
  sync(change: () => SourceChange = () => this.source.catchUp()): ListChange {
    const { list, current } = this;
    const { cursor, selection, existing: before } = list;
    const { strayed, moves, renumbered } = this.emptyingOnFailure(change);
    const existing = this.source.numbered.numbers();
    const [added, removed] = [existing.minus(before), before.minus(existing)];
    if (renumbered) {
      this.renumberings++;
      list.reshape({ existing, limit: undefined, arrangement: undefined });
    } else if (added.size > 0 || removed.size > 0) {
      list.reshape({ existing });
    }
    list.reveal(moves.get(cursor ?? 0) ?? 0);
    const movedSelection = [...moves].filter(([entry]) => selection.has(entry)).map(([, moved]) => moved);
    this.select(selection.minus(strayed).union(NumberSet.of(movedSelection)).intersect(list.listed));
    const arrived = added.between((before.last ?? 0) + 1, Number.POSITIVE_INFINITY);
    this.arrivals = renumbered ? NumberSet.empty : this.arrivals.union(arrived).intersect(existing);

    const changesTree = removed.size > 0 && this.order.threaded && existing.size <= MAX_RETHREAD_ON_REMOVAL;
    const mayHaveSwapped = renumbered || this.touched.intersect(existing).size > 0;
    this.touched = NumberSet.empty;
    this.needsArranging ||= readsMessages(this.order) && (mayHaveSwapped || added.size > 0 || changesTree);
    this.readSequences();
    this.isFilling ||= before.size === 0 && !this.source.spansFolders;
    if (this.isFilling) list.goTo(this.unseen.first ?? existing.last ?? 0);
    return {
      arrived,
      renumbered,
      cursorLost: current !== undefined && !this.isFilling && !this.isCurrent(current),
    };
  }

  /**
   * Call before `sync` with the entries whose files have been written or replaced. Messages out of view may
   * have changed places, and a folded row must never stand for another thread's.
   */
  noteTouched(entries: NumberSet): void {
    this.touched = this.touched.union(entries.intersect(this.list.existing));
  }

  /** Sorts or threads the list. No message is renumbered. */
  async arrange(order: Order, pacer: Pacer): Promise<void> {
    const { order: orderBefore, renumberings } = this;
    const request = { store: this.store(), pacer, folder: this.source.numbered };
    this.needsArranging = false;
    this.isArranging = true;
    const arrangement = await arrange(request, this.list.existing, order).finally(() => {
      this.isArranging = false;
    });
    // The user may have asked for another order while this one was being brought up to date.
    if (order === orderBefore && this.order !== order) return;
    this.order = order;
    if (renumberings !== this.renumberings) return this.arrange(order, pacer);
    this.list.reshape({ arrangement, isReversed: order.reversed });
    this.version++;
  }

  /** A folder that has gone lists nothing, and the error says why. */
  private emptyingOnFailure(change: () => SourceChange): SourceChange {
    try {
      return change();
    } catch (error) {
      this.list.reshape({ existing: NumberSet.empty });
      throw error;
    }
  }

  private sharedMarks(entries: readonly number[], number: number): Sequences {
    const shared = new Sequences();
    for (const { folder, numbers } of this.source.partsOf(NumberSet.of(entries))) {
      for (const [name, { members }] of this.source.sequencesOf(folder).byName) {
        if (numbers.intersect(members).size > 0) shared.set(name, [number]);
      }
    }
    return shared;
  }
}
