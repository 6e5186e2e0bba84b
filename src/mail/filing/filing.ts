import { unlinkSync } from "node:fs";
import { attempt } from "../../base/errors.ts";
import { inBatches } from "../../store/batches.ts";
import type { MailContext } from "../../store/context.ts";
import { Delivery } from "../../store/delivery.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { runHookForEach } from "../../store/hooks.ts";
import { locate } from "../../store/locate.ts";
import type { StoredMessage } from "../../store/message.ts";
import { NumberSet } from "../../store/number-set.ts";
import { isInPlace, type MessageRef, numbersOf, referTo, referToFile } from "../../store/reference.ts";
import type { Sequences } from "../../store/sequences.ts";
import { logRemoval } from "./removal-log.ts";

/** Files messages in one folder, leaving the originals, and can take them out again. */
export class Filing {
  /** What has been filed, by the key that it was added with. */
  readonly filed = new Map<number, MessageRef>();
  private readonly delivery: Delivery;
  private lastNumber = 0;

  /**
   * In the messages' own folder (`isSource`) they are copied, because a link could not be told from its
   * original.
   */
  constructor(
    readonly folder: FolderFiles,
    private readonly isSource: boolean,
  ) {
    this.delivery = new Delivery(folder);
  }

  /** Links the message, or else copies it, to the first free number from `wanted`, or at the end. */
  add(key: number, message: StoredMessage, wanted?: number): void {
    // Wanted numbers come in order, so those up to the last one given out are known to be taken.
    const from = wanted === undefined ? undefined : Math.max(wanted, this.lastNumber + 1);
    const number = attempt(
      `file ${message.label} in +${this.folder.name}`,
      () =>
        (this.isSource ? undefined : this.delivery.link(message, from)) ?? this.delivery.copy(message, from),
    );
    this.lastNumber = number;
    this.filed.set(key, referTo(this.folder, number));
  }

  /**
   * Makes the new messages durable, so that their originals can be removed. They join the sequences that
   * their keys have in `retained`, and replace the members of `previous`. Returns their numbers, by key.
   */
  commit(retained?: Sequences, previous: readonly string[] = []): Map<number, number> {
    const newNumbers = new Map([...this.filed].map(([key, { number }]) => [key, number]));
    this.delivery.commit((sequences) => {
      if (retained) sequences.inherit(retained, newNumbers);
      for (const name of previous) sequences.set(name, NumberSet.of(newNumbers.values()));
    });
    return newNumbers;
  }

  /** Removes the filed messages that have these keys, even if they have been renumbered. */
  async rollBack(context: MailContext, keys: Iterable<number>, originals = NumberSet.empty): Promise<void> {
    const { folder } = this;
    const { pacer } = context;
    const wanted: MessageRef[] = [];
    for (const key of keys) {
      const message = this.filed.get(key);
      if (message) wanted.push(message);
      this.filed.delete(key);
    }
    // In the source folder an original could be mistaken for its copy, so the originals are located first.
    const spared = this.isSource ? originals.toArray().map((number) => referToFile(folder, number)) : [];
    const found = (await locate([...spared, ...wanted], pacer)).slice(spared.length);
    const present = found
      .filter((message) => message !== undefined)
      .filter(({ number }) => !this.isSource || !originals.has(number));
    await runHookForEach(context, "del", folder, numbersOf(present));
    logRemoval(
      context.store,
      folder.name,
      present.map(({ key }) => key),
    );
    const gone: number[] = [];
    await inBatches(folder, present, pacer, {
      label: "Taking back",
      step(message) {
        if (!isInPlace(message)) return;
        unlinkSync(folder.messagePath(message.number));
        gone.push(message.number);
      },
      updateSequences: (sequences) => sequences.forget(NumberSet.of(gone.splice(0))),
    });
    folder.recheck(numbersOf(present));
  }
}
