import { explain } from "../../base/errors.ts";
import type { Folder } from "../../store/folder.ts";
import { NumberSet } from "../../store/number-set.ts";
import { Sequences } from "../../store/sequences.ts";
import { stableStamp } from "../../system/file-stamp.ts";

/** What is known of one folder that a list which spans folders has messages in. */
export class Home {
  sequences = new Sequences();
  /** By number, the entries that are in this folder now. */
  entries = new Map<number, number>();
  /** Those that have left it, which undo may bring back. */
  departed: number[] = [];
  private listing: NumberSet | undefined;
  private listedStamp: string | undefined;

  constructor(readonly folder: Folder) {
    this.readSequences();
  }

  readSequences(): void {
    // The folder's own `sequences` would list it, to drop the messages that are gone.
    this.sequences = orIfGone(() => this.folder.files?.sequenceFile.read(), undefined) ?? new Sequences();
  }

  numbers(): NumberSet {
    return orIfGone(() => this.folder.numbers(), NumberSet.empty);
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

/** A folder that has gone, or cannot be read, must not take the others' messages with it. */
function orIfGone<Result>(read: () => Result, otherwise: Result): Result {
  try {
    return read();
  } catch (error) {
    if (explain(error) === undefined) throw error;
    return otherwise;
  }
}
