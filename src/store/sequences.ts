import { NumberSet } from "./number-set.ts";

/** The sequence that stands for a flag, here and on a server. */
export const FLAGGED = "flagged";

export interface Sequence {
  members: NumberSet;
  /** Kept in the user's context file, not in the folder. */
  isPrivate: boolean;
}

/** The new numbers of those of `numbers` that have one. */
export function translate(numbers: NumberSet, newNumbers: ReadonlyMap<number, number>): NumberSet {
  return NumberSet.of(numbers.toArray().flatMap((number) => newNumbers.get(number) ?? []));
}

/** A folder's sequences, `cur` among them, in the order of their file. */
export class Sequences {
  readonly byName = new Map<string, Sequence>();

  /** `privateByDefault` is for folders whose sequences file cannot be written. */
  constructor(readonly privateByDefault: boolean = false) {}

  /** The current message, which need not exist. */
  get current(): number | undefined {
    return this.get("cur").last;
  }

  set current(number: number | undefined) {
    this.set("cur", number === undefined ? [] : [number]);
  }

  /** Empty if there is no such sequence. */
  get(name: string): NumberSet {
    return this.byName.get(name)?.members ?? NumberSet.empty;
  }

  /** The messages that are in any of the named sequences. */
  unionOf(names: readonly string[]): NumberSet {
    return names.reduce((all, name) => all.union(this.get(name)), NumberSet.empty);
  }

  /** With no `isPrivate`, a sequence stays where it is kept. */
  set(name: string, numbers: Iterable<number>, isPrivate?: boolean): void {
    this.byName.set(name, {
      members: NumberSet.of(numbers),
      isPrivate: this.privateByDefault || (isPrivate ?? this.byName.get(name)?.isPrivate ?? false),
    });
  }

  add(name: string, numbers: Iterable<number>, isPrivate?: boolean): void {
    this.set(name, this.get(name).union(NumberSet.of(numbers)), isPrivate);
  }

  remove(name: string, numbers: Iterable<number>): void {
    if (this.byName.has(name)) this.set(name, this.get(name).minus(NumberSet.of(numbers)));
  }

  /** Takes messages that are gone out of every sequence but `cur`. */
  forget(numbers: NumberSet): void {
    for (const name of this.byName.keys()) if (name !== "cur") this.remove(name, numbers);
  }

  /** Follows messages to their new numbers, which leave the sequences of the messages that had them before. */
  renumber(newNumbers: ReadonlyMap<number, number>): void {
    const vacated = NumberSet.of(newNumbers.keys());
    const touched = vacated.union(NumberSet.of(newNumbers.values()));
    for (const [name, sequence] of this.byName) {
      const staying = sequence.members.minus(name === "cur" ? vacated : touched);
      sequence.members = staying.union(translate(sequence.members.intersect(vacated), newNumbers));
    }
  }

  /** Puts messages in the sequences, other than `cur`, that they have in `source` under other numbers. */
  inherit(source: Sequences, newNumbers: ReadonlyMap<number, number>): void {
    const formerNumbers = NumberSet.of(newNumbers.keys());
    for (const [name, { members, isPrivate }] of source.byName) {
      const arrivals = translate(members.intersect(formerNumbers), newNumbers);
      if (name === "cur" || arrivals.size === 0) continue;
      this.add(name, arrivals, source.privateByDefault ? undefined : isPrivate);
    }
  }
}
