import { addToGroup } from "../../base/collections.ts";
import { readOr, UserError } from "../../base/errors.ts";
import type { Folder } from "../../store/folder.ts";
import { locateSync } from "../../store/locate.ts";
import { NumberSet } from "../../store/number-set.ts";
import { isInPlace, type MessageLocation, type MessageRef } from "../../store/reference.ts";
import { Sequences } from "../../store/sequences.ts";
import { stableStamp } from "../../system/file-stamp.ts";
import {
  type FolderMessages,
  type ListSource,
  numbersMayBeReused,
  type SourceChange,
  withFingerprint,
} from "./source.ts";

/** One folder of a list that spans folders. If it has gone or cannot be read, it counts as empty. */
class TrackedFolder {
  sequences = new Sequences();
  /** Maps message numbers to entries. */
  entries = new Map<number, number>();
  /** Entries whose messages have left the folder. Undo may bring them back. */
  removed: number[] = [];
  private listing: NumberSet | undefined;
  private listedStamp: string | undefined;

  constructor(readonly folder: Folder) {
    this.readSequences();
  }

  readSequences(): void {
    // Read the file directly: `Folder.sequences` would also list the directory.
    this.sequences = readOr(() => this.folder.files?.sequenceFile.read(), undefined) ?? new Sequences();
  }

  numbers(): NumberSet {
    return readOr(() => this.folder.numbers(), NumberSet.empty);
  }

  /** Takes the listing that the folder already has as current, since listing a million messages holds up the keys. */
  trustListing(): void {
    this.listedStamp = this.stamp();
    this.listing = this.numbers();
  }

  /** The folder's numbers at the last call and now; undefined if it has not changed. */
  relist(): { before: NumberSet; now: NumberSet } | undefined {
    const stamp = this.stamp();
    if (stamp !== undefined && stamp === this.listedStamp) return undefined;
    this.listedStamp = stamp;
    this.folder.refresh();
    const now = this.numbers();
    const before = this.listing ?? now;
    this.listing = now;
    return { before, now };
  }

  private stamp(): string | undefined {
    return this.folder.files && stableStamp(this.folder.path, Date.now());
  }
}

/** Messages from any folders, such as a search has found. An entry keeps its meaning when a folder is renumbered. */
export class SpanningSource implements ListSource {
  readonly spansFolders = true;
  readonly asFolder: Folder;
  lastNumber = 0;
  /** Indexed by entry - 1. */
  private references: MessageRef[] = [];
  private present = NumberSet.empty;
  private readonly trackedFolders = new Map<string, TrackedFolder>();
  private visible: readonly number[] = [];
  private selection = NumberSet.empty;

  /**
   * `references` are oldest first. Those in `openFolder` share that object, so that its listing sees their
   * changes.
   */
  constructor(references: readonly MessageRef[], openFolder: Folder) {
    this.track(openFolder).trustListing();
    this.asFolder = {
      name: "the list",
      path: "",
      readOnly: true,
      numbers: () => this.present,
      refresh: () => {},
      message: (entry) => {
        const { folder, number } = this.locationOf(entry);
        return folder.message(number);
      },
      sequences: () => this.mergedSequences(),
      updateSequences() {
        throw new UserError("the list is not a folder");
      },
    };
    this.replace(references);
  }

  get folders(): Folder[] {
    return [...this.trackedFolders.values()]
      .filter(({ entries }) => entries.size > 0)
      .map(({ folder }) => folder);
  }

  /** Replaces the messages, and returns the new entries of those that were watched. */
  replace(references: readonly MessageRef[]): SourceChange {
    const watched = this.watched.toArray().map((entry) => ({ entry, before: this.referenceOf(entry) }));
    const stale = this.present;
    for (const tracked of this.trackedFolders.values()) [tracked.entries, tracked.removed] = [new Map(), []];
    this.lastNumber = references.reduce((last, { number }) => Math.max(last, number), 0);
    this.references = references.map((reference, index) => {
      const { folder, entries } = this.track(reference.folder);
      entries.set(reference.number, index + 1);
      return folder === reference.folder ? reference : { ...reference, folder };
    });
    this.present = NumberSet.ofRanges([[1, references.length]]);
    [this.visible, this.selection] = [[], NumberSet.empty];

    const moves = new Map<number, number>();
    for (const { entry, before } of watched) {
      const moved = this.entryAt(before);
      if (moved !== undefined && this.referenceOf(moved).key === before.key) moves.set(entry, moved);
    }
    return { stale, moves, renumbered: true };
  }

  /** Gives new entries to those of `references` that have none. */
  add(references: readonly MessageRef[]): SourceChange {
    const change = this.refresh();
    const first = this.references.length + 1;
    for (const reference of references) {
      const { folder, entries } = this.track(reference.folder);
      if (entries.has(reference.number)) continue;
      this.lastNumber = Math.max(this.lastNumber, reference.number);
      entries.set(reference.number, this.references.push({ ...reference, folder }));
    }
    this.present = this.present.union(NumberSet.ofRanges([[first, this.references.length]]));
    return change;
  }

  locationOf(entry: number): MessageLocation {
    return this.referenceOf(entry);
  }

  entryAt({ folder, number }: MessageLocation): number | undefined {
    return this.trackedFolders.get(folder.path)?.entries.get(number);
  }

  referenceOf(entry: number): MessageRef {
    const reference = this.references[entry - 1];
    if (!reference) throw new UserError(`the list has no row ${entry}`);
    return reference;
  }

  fingerprintedReferenceOf(entry: number): MessageRef {
    const reference = withFingerprint(this.referenceOf(entry));
    this.references[entry - 1] = reference;
    return reference;
  }

  groupByFolder(entries: NumberSet): FolderMessages[] {
    const byFolder = new Map<Folder, number[]>();
    for (const entry of entries) {
      const { folder, number } = this.locationOf(entry);
      addToGroup(byFolder, folder, number);
    }
    return [...byFolder].map(([folder, numbers]) => ({ folder, numbers: NumberSet.of(numbers) }));
  }

  entriesOf({ folder, numbers }: FolderMessages): NumberSet {
    return NumberSet.of(numbers.toArray().flatMap((number) => this.entryAt({ folder, number }) ?? []));
  }

  sequencesOf(folder: Folder): Sequences {
    return this.track(folder).sequences;
  }

  membersOf(names: readonly string[]): NumberSet {
    const members: number[] = [];
    for (const { sequences, entries } of this.trackedFolders.values()) {
      const numbers = sequences.unionOf(names);
      if (numbers.size > 0)
        for (const [number, entry] of entries) if (numbers.has(number)) members.push(entry);
    }
    return NumberSet.of(members);
  }

  readSequences(): void {
    for (const tracked of this.trackedFolders.values()) tracked.readSequences();
  }

  watch(visible: readonly number[], selection: NumberSet): void {
    if (visible.length > 0) this.visible = visible;
    this.selection = selection;
  }

  staleAmong(entries: NumberSet): MessageRef[] {
    return entries
      .toArray()
      .map((entry) => this.referenceOf(entry))
      .filter((reference) => !isInPlace(reference));
  }

  refresh(): SourceChange {
    const before = this.present;
    const stale = this.staleAmong(this.watched);
    for (const tracked of this.trackedFolders.values()) {
      if (tracked.entries.size + tracked.removed.length === 0) continue;
      this.relocate(
        tracked,
        stale.filter(({ folder }) => folder === tracked.folder),
      );
    }
    return { stale: before.minus(this.present), moves: new Map(), renumbered: false };
  }

  private get watched(): NumberSet {
    return this.selection.union(NumberSet.of(this.visible)).intersect(this.present);
  }

  private relocate(tracked: TrackedFolder, stale: readonly MessageRef[]): void {
    const listings = tracked.relist();
    if (!listings && stale.length === 0) return;
    const now = listings?.now ?? tracked.numbers();
    const before = listings?.before ?? now;
    const mayBeAnywhere = numbersMayBeReused(before, now, stale);
    const among = mayBeAnywhere ? now : now.minus(before);
    const suspect = [...tracked.entries].filter(([number]) => mayBeAnywhere || !now.has(number));
    const toLocate = [
      ...suspect.map(([, entry]) => entry),
      ...(among.size > 0 ? tracked.removed.splice(0) : []),
    ];
    const references = toLocate.map((entry) => this.referenceOf(entry));
    const found = locateSync(references, { among: () => among });

    for (const [number] of suspect) tracked.entries.delete(number);
    for (const [index, entry] of toLocate.entries()) {
      const reference = found[index];
      if (reference) {
        this.references[entry - 1] = reference;
        tracked.entries.set(reference.number, entry);
      } else {
        tracked.removed.push(entry);
      }
    }
    this.present = this.present.union(NumberSet.of(toLocate)).minus(NumberSet.of(tracked.removed));
  }

  private track(folder: Folder): TrackedFolder {
    const tracked = this.trackedFolders.get(folder.path) ?? new TrackedFolder(folder);
    this.trackedFolders.set(folder.path, tracked);
    return tracked;
  }

  private mergedSequences(): Sequences {
    const merged = new Sequences();
    const names = new Set(
      [...this.trackedFolders.values()].flatMap(({ sequences }) => [...sequences.byName.keys()]),
    );
    names.delete("cur");
    for (const name of names) merged.set(name, this.membersOf([name]));
    return merged;
  }
}
