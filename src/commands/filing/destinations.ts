import { realpathSync } from "node:fs";
import { Filing } from "../../store/filing.ts";
import type { StoredMessage } from "../../store/message.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { Sequences } from "../../store/sequences.ts";
import type { CommandContext } from "../core/context.ts";
import { folderOrNew } from "../folders/creating.ts";
import { numbersNow, unstoppable } from "./undoable.ts";

/** The folders that one refile puts messages in. */
export class Destinations {
  private constructor(private readonly filings: readonly Filing[]) {}

  /** Offers to create those that are missing. `sourcePath` is the folder that the messages are in. */
  static async open(
    context: CommandContext,
    names: readonly string[],
    sourcePath?: string,
  ): Promise<Destinations> {
    const byPath = new Map<string, Filing>();
    for (const name of names) {
      const folder = await folderOrNew(context, name);
      folder.assertWritable();
      const path = realpathSync(folder.path);
      byPath.set(path, new Filing(folder, sourcePath !== undefined && path === realpathSync(sourcePath)));
    }
    return new Destinations([...byPath.values()]);
  }

  /** Such as "+archive, +lists/nmh". */
  toString(): string {
    return this.filings.map(({ folder }) => `+${folder.name}`).join(", ");
  }

  add(key: number, message: StoredMessage, wantedNumber?: number): void {
    for (const filing of this.filings) filing.add(key, message, wantedNumber);
  }

  /** Makes the new messages durable, and gives them the sequences of `retained` and then those of `previous`. */
  finish(retained?: Sequences, previous: readonly string[] = []): void {
    for (const filing of this.filings) {
      filing.finish();
      const newNumbers = new Map([...filing.filed].map(([key, { number }]) => [key, number]));
      const arrivals = NumberSet.of(newNumbers.values());
      filing.folder.updateSequences((sequences) => {
        // A message that had one of these numbers may have been removed without its marks.
        sequences.forget(arrivals);
        if (retained) sequences.inherit(retained, newNumbers);
        for (const name of previous) sequences.set(name, arrivals);
      });
    }
  }

  /** The message that was added with `key`, if one of the folders still has it. */
  async find(context: CommandContext, key: number): Promise<StoredMessage | undefined> {
    for (const { folder, filed } of this.filings) {
      const message = filed.get(key);
      const [number] = (await numbersNow(context, folder, message ? [message] : [])).values();
      if (number !== undefined) return folder.message(number);
    }
    return undefined;
  }

  /** Takes the messages with these keys out again. Their originals must be known to be safe. */
  async withdraw(context: CommandContext, keys: NumberSet): Promise<void> {
    for (const filing of this.filings) await filing.withdraw(keys, unstoppable(context));
  }
}
