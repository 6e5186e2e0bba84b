import { addToGroup } from "../../base/collections.ts";
import { readOr, UserError } from "../../base/errors.ts";
import type { Folder } from "../../store/folder.ts";
import { locateSync } from "../../store/locate.ts";
import { NumberSet } from "../../store/number-set.ts";
import { isInPlace, type MessageLocation, type MessageRef } from "../../store/reference.ts";
import { Sequences } from "../../store/sequences.ts";
import { stableStamp } from "../../system/file-stamp.ts";
import {
  type ListSource,
  numbersChangedHands,
  type Part,
  type SourceChange,
  withLikeness,
} from "./source.ts";

/** One folder of a list that spans folders. If it has gone or cannot be read, it counts as empty. */
class Home {
  sequences = new Sequences();
  /** Maps message numbers to entries. */
  entries = new Map<number, number>();
  /** Entries whose messages have left the folder. Undo may bring them back. */
  departed: number[] = [];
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

  /** The folder's numbers at the last call and now; undefined if it has not changed. */
  relist(): { before: NumberSet; now: NumberSet } | undefined {
    const stamp = stableStamp(this.folder.path, Date.now());
    if (stamp !== undefined && stamp === this.listedStamp) return undefined;
    this.listedStamp = stamp;
    this.folder.refresh();
    const now = this.numbers();
    const before = this.listing ?? now;
    this.listing = now;
    return { before, now };
  }
}

/** Messages from any folders, such as a search has found. An entry keeps its meaning when a folder is renumbered. */
export class SpanningSource implements ListSource {
  readonly spansFolders = true;
  readonly numbered: Folder;
  lastNumber = 0;
  /** Indexed by entry - 1. */
  private references: MessageRef[] = [];
  private present = NumberSet.empty;
  private readonly homes = new Map<string, Home>();
  private visible: readonly number[] = [];
  private selection = NumberSet.empty;

  /**
   * `references` are oldest first. Those in `openFolder` share that object, so that its listing sees their
   * changes.
   */
  constructor(references: readonly MessageRef[], openFolder: Folder) {
    this.homeOf(openFolder);
    this.numbered = {
      name: "the list",
      path: "",
      readOnly: true,
      numbers: () => this.present,
      refresh: () => {},
      message: (entry) => {
        const { folder, number } = this.placeOf(entry);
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
    return [...this.homes.values()].filter(({ entries }) => entries.size > 0).map(({ folder }) => folder);
  }

  /** Replaces the messages, and returns the new entries of those that were watched. */
  replace(references: readonly MessageRef[]): SourceChange {
    const watched = this.watched.toArray().map((entry) => ({ entry, before: this.referenceOf(entry) }));
    const strayed = this.present;
    for (const home of this.homes.values()) [home.entries, home.departed] = [new Map(), []];
    this.lastNumber = references.reduce((last, { number }) => Math.max(last, number), 0);
    this.references = references.map((reference, index) => {
      const { folder, entries } = this.homeOf(reference.folder);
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
    return { strayed, moves, renumbered: true };
  }

  /** Gives new entries to those of `references` that have none. */
  add(references: readonly MessageRef[]): SourceChange {
    const change = this.catchUp();
    const first = this.references.length + 1;
    for (const reference of references) {
      const { folder, entries } = this.homeOf(reference.folder);
      if (entries.has(reference.number)) continue;
      this.lastNumber = Math.max(this.lastNumber, reference.number);
      entries.set(reference.number, this.references.push({ ...reference, folder }));
    }
    this.present = this.present.union(NumberSet.ofRanges([[first, this.references.length]]));
    return change;
  }

  placeOf(entry: number): MessageLocation {
    return this.referenceOf(entry);
  }

  entryAt({ folder, number }: MessageLocation): number | undefined {
    return this.homes.get(folder.path)?.entries.get(number);
  }

  referenceOf(entry: number): MessageRef {
    const reference = this.references[entry - 1];
    if (!reference) throw new UserError(`the list has no row ${entry}`);
    return reference;
  }

  lastingReferenceOf(entry: number): MessageRef {
    const reference = withLikeness(this.referenceOf(entry));
    this.references[entry - 1] = reference;
    return reference;
  }

  partsOf(entries: NumberSet): Part[] {
    const byFolder = new Map<Folder, number[]>();
    for (const entry of entries) {
      const { folder, number } = this.placeOf(entry);
      addToGroup(byFolder, folder, number);
    }
    return [...byFolder].map(([folder, numbers]) => ({ folder, numbers: NumberSet.of(numbers) }));
  }

  entriesOf({ folder, numbers }: Part): NumberSet {
    return NumberSet.of(numbers.toArray().flatMap((number) => this.entryAt({ folder, number }) ?? []));
  }

  sequencesOf(folder: Folder): Sequences {
    return this.homeOf(folder).sequences;
  }

  membersOf(names: readonly string[]): NumberSet {
    const members: number[] = [];
    for (const { sequences, entries } of this.homes.values()) {
      const numbers = sequences.unionOf(names);
      if (numbers.size > 0)
        for (const [number, entry] of entries) if (numbers.has(number)) members.push(entry);
    }
    return NumberSet.of(members);
  }

  readSequences(): void {
    for (const home of this.homes.values()) home.readSequences();
  }

  watch(visible: readonly number[], selection: NumberSet): void {
    if (visible.length > 0) this.visible = visible;
    this.selection = selection;
  }

  strayedAmong(entries: NumberSet): MessageRef[] {
    return entries
      .toArray()
      .map((entry) => this.referenceOf(entry))
      .filter((reference) => !isInPlace(reference));
  }

  catchUp(): SourceChange {
    const before = this.present;
    const strayed = this.strayedAmong(this.watched);
    for (const home of this.homes.values()) {
      if (home.entries.size + home.departed.length === 0) continue;
      this.follow(
        home,
        strayed.filter(({ folder }) => folder === home.folder),
      );
    }
    return { strayed: before.minus(this.present), moves: new Map(), renumbered: false };
  }

  private get watched(): NumberSet {
    return this.selection.union(NumberSet.of(this.visible)).intersect(this.present);
  }

  private follow(home: Home, strayed: readonly MessageRef[]): void {
    const listings = home.relist();
    if (!listings && strayed.length === 0) return;
    const now = listings?.now ?? home.numbers();
    const before = listings?.before ?? now;
    const mayBeAnywhere = numbersChangedHands(before, now, strayed);
    const among = mayBeAnywhere ? now : now.minus(before);
    const doubted = [...home.entries].filter(([number]) => mayBeAnywhere || !now.has(number));
    const sought = [...doubted.map(([, entry]) => entry), ...(among.size > 0 ? home.departed.splice(0) : [])];
    const references = sought.map((entry) => this.referenceOf(entry));
    const found = locateSync(references, { among: () => among });

    for (const [number] of doubted) home.entries.delete(number);
    for (const [index, entry] of sought.entries()) {
      const reference = found[index];
      if (reference) {
        this.references[entry - 1] = reference;
        home.entries.set(reference.number, entry);
      } else {
        home.departed.push(entry);
      }
    }
    this.present = this.present.union(NumberSet.of(sought)).minus(NumberSet.of(home.departed));
  }

  private homeOf(folder: Folder): Home {
    const home = this.homes.get(folder.path) ?? new Home(folder);
    this.homes.set(folder.path, home);
    return home;
  }

  private mergedSequences(): Sequences {
    const merged = new Sequences();
    const names = new Set([...this.homes.values()].flatMap(({ sequences }) => [...sequences.byName.keys()]));
    names.delete("cur");
    for (const name of names) merged.set(name, this.membersOf([name]));
    return merged;
  }
}
