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
  /** New entries above the highest old one. Older mail that a first sync fills in does not count. */
  arrived: NumberSet;
  renumbered: boolean;
  /** Whether the cursor is now on another message, because its own has gone. */
  cursorLost: boolean;
}

/** A longer list is not rethreaded after a removal, because that reads every header. */
const MAX_RETHREAD_ON_REMOVAL = 10_000;

/** A list in use. Its cursor and selection stay on their messages when those are renumbered. */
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
  /** How many renumberings have been detected. */
  renumberings = 0;
  private touched = NumberSet.empty;

  constructor(
    readonly source: ListSource,
    public order: Order,
    /** A function, since the store is replaced when the profile is saved. */
    private readonly store: () => MailStore,
  ) {
    this.list = new MessageList(source.asFolder.numbers(), order.reversed);
    this.unseen = source.membersOf(store().unseenSequences);
    this.needsArranging = readsMessages(order);
  }

  /** The message under the cursor. */
  get current(): MessageRef | undefined {
    const { cursor } = this.list;
    return cursor === undefined ? undefined : this.source.fingerprintedReferenceOf(cursor);
  }

  isCurrent({ folder, key }: MessageRef): boolean {
    const { current } = this;
    return current?.key === key && current.folder.path === folder.path;
  }

  /** The entries that names such as `all`, `unseen` or `last:5` stand for, with the cursor as `cur`. */
  entriesNamed(specs: readonly string[]): NumberSet {
    const { asFolder, spansFolders } = this.source;
    if (spansFolders && specs.some((spec) => /(^|-)\d/.test(spec) && !/[:=]/.test(spec)))
      throw new UserError("this list spans folders, so a number does not name one message");
    const sequences = asFolder.sequences();
    return resolveSpecs(specs, {
      folderName: asFolder.name,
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
    const [changed] = this.source.staleAmong(entries);
    if (changed)
      throw new UserError(`another program has just changed message ${changed.number}, so nothing was done`);
  }

  /** The format's input for a row. A folded row is in every sequence that a message of its thread is in. */
  rowState(index: number, columns: number): RowState {
    const { list, source, unseen } = this;
    const members = list.membersAt(index);
    const { folder, number } = source.locationOf(members[0] ?? 0);
    const parent = list.parentAt(index);
    return {
      current: index === list.index,
      unseen: members.some((entry) => unseen.has(entry)),
      sequences: members.length > 1 ? this.threadSequences(members, number) : source.sequencesOf(folder),
      thread: list.threadPrefix(index, columns),
      parent: parent === undefined ? undefined : source.locationOf(parent),
      lastNumber: source.lastNumber,
    };
  }

  readSequences(): void {
    this.source.readSequences();
    this.unseen = this.source.membersOf(this.store().unseenSequences);
  }

  /** Updates the list from the folders' listings and sequences, or from `change` to the source. */
  refresh(change: () => SourceChange = () => this.source.refresh()): ListChange {
    const { list, current } = this;
    const { cursor, selection, existing: before } = list;
    const { stale, moves, renumbered } = this.emptyingOnFailure(change);
    const existing = this.source.asFolder.numbers();
    const [added, removed] = [existing.minus(before), before.minus(existing)];
    if (renumbered) {
      this.renumberings++;
      list.update({ existing, limit: undefined, arrangement: undefined });
    } else if (added.size > 0 || removed.size > 0) {
      list.update({ existing });
    }
    list.reveal(moves.get(cursor ?? 0) ?? 0);
    const movedSelection = [...moves].filter(([entry]) => selection.has(entry)).map(([, moved]) => moved);
    this.select(selection.minus(stale).union(NumberSet.of(movedSelection)).intersect(list.listed));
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
   * Call before `refresh` with the entries whose files were written or replaced. Off-screen messages may have
   * swapped numbers, so the list must be sorted again.
   */
  noteTouched(entries: NumberSet): void {
    this.touched = this.touched.union(entries.intersect(this.list.existing));
  }

  /** Sorts or threads the list. No message is renumbered. */
  async arrange(order: Order, pacer: Pacer): Promise<void> {
    const { order: orderBefore, renumberings } = this;
    const request = { store: this.store(), pacer, folder: this.source.asFolder };
    this.needsArranging = false;
    this.isArranging = true;
    const arrangement = await arrange(request, this.list.existing, order).finally(() => {
      this.isArranging = false;
    });
    // The user may have chosen another order while this one was being recomputed.
    if (order === orderBefore && this.order !== order) return;
    this.order = order;
    if (renumberings !== this.renumberings) return this.arrange(order, pacer);
    this.list.update({ arrangement, isReversed: order.reversed });
  }

  /** Empties the list if the folder cannot be read, and rethrows. */
  private emptyingOnFailure(change: () => SourceChange): SourceChange {
    try {
      return change();
    } catch (error) {
      this.list.update({ existing: NumberSet.empty });
      throw error;
    }
  }

  private threadSequences(entries: readonly number[], number: number): Sequences {
    const shared = new Sequences();
    for (const { folder, numbers } of this.source.groupByFolder(NumberSet.of(entries))) {
      for (const [name, { members }] of this.source.sequencesOf(folder).byName) {
        if (numbers.intersect(members).size > 0) shared.set(name, [number]);
      }
    }
    return shared;
  }
}
