import { NumberSet } from "./number-set.ts";

export interface Sequence {
  members: NumberSet;
  /** Kept in the user's context file, not in the folder. */
  isPrivate: boolean;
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
}
