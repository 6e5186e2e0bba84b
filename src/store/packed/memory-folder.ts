import { UserError } from "../../base/errors.ts";
import type { Folder } from "../folder.ts";
import type { StoredMessage } from "../message.ts";
import { NumberSet } from "../number-set.ts";
import { Sequences } from "../sequences.ts";

/** A folder whose numbers and sequences last only while it is open. */
export abstract class MemoryFolder implements Folder {
  abstract readonly readOnly: boolean;
  protected readonly all: NumberSet;
  protected present: NumberSet;
  private kept = new Sequences();

  constructor(
    readonly name: string,
    readonly path: string,
    count: number,
  ) {
    this.all = NumberSet.ofRanges([[1, count]]);
    this.present = this.all;
  }

  abstract message(number: number): StoredMessage;

  numbers(): NumberSet {
    return this.present;
  }

  /** The numbers are given once, at opening, so there is nothing to read again. */
  refresh(): void {}

  sequences(): Sequences {
    const copy = new Sequences();
    for (const [name, { members, isPrivate }] of this.kept.byName) {
      const existing = name === "cur" ? members : members.intersect(this.present);
      if (existing.size > 0) copy.set(name, existing, isPrivate);
    }
    return copy;
  }

  updateSequences(change: (sequences: Sequences) => void): void {
    const sequences = this.sequences();
    change(sequences);
    this.kept = sequences;
  }

  protected itemFor<Item>(items: readonly Item[], number: number): Item {
    const item = items[number - 1];
    if (item === undefined) throw new UserError(`message ${number} doesn't exist`);
    return item;
  }
}
