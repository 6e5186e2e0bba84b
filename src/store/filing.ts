import { lstatSync, unlinkSync } from "node:fs";
import { attempt } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import { cannotLink, linkUnlessTaken, moveUnlessTaken } from "../files/links.ts";
import { syncDirectory } from "../files/staged-file.ts";
import { inBatches } from "./batches.ts";
import { MessageFile, type StoredMessage } from "./message.ts";
import type { MhFolder } from "./mh-folder.ts";
import { NumberSet } from "./number-set.ts";
import { stageCopy } from "./staged-copy.ts";
import { identityAt, isInPlace, locate, type Tracked } from "./tracking.ts";

/** Files messages in one folder, leaving the originals, and can take them out again. */
export class Filing {
  /** What has been filed, by the key that it was added with. */
  readonly filed = new Map<number, Tracked>();
  private hasCopies = false;
  private lastNumber = 0;

  /** `neverLink` is for filing into a message's own folder, where a link could not be told from it. */
  constructor(
    readonly folder: MhFolder,
    private readonly neverLink: boolean = false,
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
    this.filed.set(key, { number, identity: identityAt(this.folder, number) });
  }

  /** Makes the copies survive a power cut, so that their originals can go. */
  finish(): void {
    if (this.hasCopies) syncDirectory(this.folder.path);
  }

  /** Takes out again, wherever in the folder they are by now, the messages that have these keys. */
  async withdraw(keys: Iterable<number>, pacer: Pacer): Promise<void> {
    const { folder } = this;
    const wanted: Tracked[] = [];
    for (const key of keys) {
      const message = this.filed.get(key);
      if (message) wanted.push(message);
      this.filed.delete(key);
    }
    const present = [...(await locate(folder, wanted, pacer)).values()];
    const gone: number[] = [];
    await inBatches(folder, present, pacer, {
      label: "Taking back",
      step(message) {
        if (!isInPlace(folder, message)) return;
        unlinkSync(folder.messagePath(message.number));
        gone.push(message.number);
      },
      settle: (sequences) => sequences.forget(NumberSet.of(gone.splice(0))),
    });
    folder.recheck(NumberSet.of(present.map(({ number }) => number)));
  }

  private link(message: StoredMessage, from: number | undefined): number | undefined {
    if (this.neverLink) return undefined;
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
