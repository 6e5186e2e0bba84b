import { lstatSync, unlinkSync } from "node:fs";
import { attempt } from "../../base/errors.ts";
import { inBatches } from "../../store/batches.ts";
import type { MailContext } from "../../store/context.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { runHookForEach } from "../../store/hooks.ts";
import { locate } from "../../store/locate.ts";
import { MessageFile, type StoredMessage } from "../../store/message.ts";
import { NumberSet } from "../../store/number-set.ts";
import { isInPlace, type MessageRef, numbersOf, referTo, referToFile } from "../../store/reference.ts";
import { cannotLink, linkUnlessTaken, moveUnlessTaken } from "../../system/links.ts";
import { syncDirectory } from "../../system/staged-file.ts";
import { noteRemoval } from "./removal-log.ts";
import { stageCopy } from "./staged-copy.ts";

/** Files messages in one folder, leaving the originals, and can take them out again. */
export class Filing {
  /** What has been filed, by the key that it was added with. */
  readonly filed = new Map<number, MessageRef>();
  private hasCopies = false;
  private lastNumber = 0;

  /** In the messages' own folder (`isSource`), only a file of its own tells a copy from its original. */
  constructor(
    readonly folder: FolderFiles,
    private readonly isSource: boolean,
  ) {}

  /** Links the message, or else copies it, to the first free number from `wanted`, or at the end. */
  add(key: number, message: StoredMessage, wanted?: number): void {
    // Wanted numbers come in order, so those up to the last one given out are known to be taken.
    const from = wanted === undefined ? undefined : Math.max(wanted, this.lastNumber + 1);
    const number = attempt(
      `file ${message.label} in +${this.folder.name}`,
      () => this.link(message, from) ?? this.copy(message, from),
    );
    this.lastNumber = number;
    this.filed.set(key, referTo(this.folder, number));
  }

  /** Makes the copies survive a power cut, so that their originals can go. */
  finish(): void {
    if (this.hasCopies) syncDirectory(this.folder.path);
  }

  /** Takes out again, wherever in the folder they are by now, the messages that have these keys. */
  async withdraw(context: MailContext, keys: Iterable<number>, originals = NumberSet.empty): Promise<void> {
    const { folder } = this;
    const { pacer } = context;
    const wanted: MessageRef[] = [];
    for (const key of keys) {
      const message = this.filed.get(key);
      if (message) wanted.push(message);
      this.filed.delete(key);
    }
    // In their own folder an original could pass for its copy, unless it is claimed first.
    const spared = this.isSource ? originals.toArray().map((number) => referToFile(folder, number)) : [];
    const found = (await locate([...spared, ...wanted], pacer)).slice(spared.length);
    const present = found
      .filter((message) => message !== undefined)
      .filter(({ number }) => !this.isSource || !originals.has(number));
    await runHookForEach(context, "del", folder, numbersOf(present));
    noteRemoval(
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

  private link(message: StoredMessage, from: number | undefined): number | undefined {
    if (this.isSource) return undefined;
    // A link to a relative symbolic link would point elsewhere from its new folder.
    if (!(message instanceof MessageFile) || !lstatSync(message.label).isFile()) return undefined;
    try {
      return this.folder.claimNumber((path) => linkUnlessTaken(message.label, path), from);
    } catch (error) {
      if (cannotLink(error)) return undefined;
      throw error;
    }
  }

  private copy(message: StoredMessage, from: number | undefined): number {
    const staged = stageCopy(message, this.folder.path, this.folder.messageMode);
    try {
      this.hasCopies = true;
      return this.folder.claimNumber((path) => moveUnlessTaken(staged.path, path), from);
    } finally {
      staged.discard();
    }
  }
}
