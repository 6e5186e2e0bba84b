import { renameSync, rmSync, unlinkSync } from "node:fs";
import { attempt } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import { hiddenPath } from "../files/hidden-files.ts";
import { cannotLink, linkUnlessTaken, moveUnlessTaken } from "../files/links.ts";
import { inBatches } from "./batches.ts";
import { fileIdentity } from "./message.ts";
import type { MhFolder } from "./mh-folder.ts";
import { NumberSet } from "./number-set.ts";
import { stageCopy } from "./staged-copy.ts";
import { assertInPlace, succeed, type Tracked } from "./tracking.ts";

/** What a removed message's name starts with, as in Debian's nmh. */
export const BACKUP_PREFIX = ",";

/** The hidden files that are kept for undo. Undo ends with the program, and so do they. */
const keptPaths = new Set<string>();

function discardKept(): void {
  for (const path of keptPaths) {
    try {
      unlinkSync(path);
    } catch {
      // Its folder has gone, or a later run will sweep it up.
    }
  }
}

/** Takes messages out of an MH folder, and can put them back. */
export class Removal {
  /** Those taken out so far. */
  readonly removed: Tracked[] = [];
  private readonly kept = new Map<Tracked, string>();

  constructor(
    readonly folder: MhFolder,
    readonly messages: readonly Tracked[],
  ) {}

  /**
   * Keeps each message under a hidden name too, since any MH program may reuse or purge a backup.
   * `asCopies` is for when another program is to remove them, and may change them or mind the link.
   */
  async keep(asCopies: boolean, pacer: Pacer): Promise<void> {
    if (!process.listeners("exit").includes(discardKept)) process.on("exit", discardKept);
    for (const message of this.messages) {
      const path = (!asCopies && this.hiddenLink(message)) || this.hiddenCopy(message);
      this.kept.set(message, path);
      keptPaths.add(path);
      if (pacer.due)
        await pacer.pause({ label: "Preparing", done: this.kept.size, total: this.messages.length });
    }
  }

  /** Renames the messages to their backup names, or unlinks them, and takes them out of the sequences. */
  async remove(unlink: boolean, pacer: Pacer): Promise<void> {
    const { folder, removed } = this;
    let settled = 0;
    folder.sweep();
    try {
      await inBatches(folder, this.messages, pacer, {
        label: "Removing",
        step: (message) => {
          assertInPlace(folder, message);
          const path = folder.messagePath(message.number);
          attempt(`remove ${path}`, () => (unlink ? unlinkSync(path) : this.backUp(message)));
          removed.push(message);
        },
        settle(sequences) {
          sequences.forget(NumberSet.of(removed.slice(settled).map(({ number }) => number)));
          settled = removed.length;
        },
      });
    } finally {
      folder.recheck(NumberSet.of(removed.map(({ number }) => number)));
    }
  }

  /**
   * Puts the removed messages back, at the end of the folder if their numbers have been taken.
   * Returns the number that each has now, by the one that it had; one that is gone for good has none.
   */
  async restore(pacer: Pacer): Promise<Map<number, number>> {
    const { folder } = this;
    const restored = new Map<number, number>();
    const displaced: [Tracked, string][] = [];
    const arrived = (message: Tracked, number: number): void => {
      restored.set(message.number, number);
      succeed(message, folder, number);
      this.release(message);
    };
    const progress = () => ({ label: "Restoring", done: restored.size, total: this.removed.length });
    for (const message of this.removed) {
      const backup = this.backupPath(message);
      const source = fileIdentity(backup) === message.identity ? backup : this.kept.get(message);
      if (source === undefined || fileIdentity(source) === undefined) continue;
      if (moveUnlessTaken(source, folder.messagePath(message.number))) arrived(message, message.number);
      else displaced.push([message, source]);
      if (pacer.due) await pacer.pause(progress());
    }
    if (displaced.length > 0) folder.refresh();
    else folder.recheck(NumberSet.of(restored.keys()));
    for (const [message, source] of displaced) {
      const number = folder.claimNumber((path) => moveUnlessTaken(source, path));
      arrived(message, number);
      if (pacer.due) await pacer.pause(progress());
    }
    return restored;
  }

  private backupPath({ number }: Tracked): string {
    return `${this.folder.path}/${BACKUP_PREFIX}${number}`;
  }

  private backUp(message: Tracked): void {
    const backup = this.backupPath(message);
    // Renaming one link of a file onto another does nothing, and reports success.
    if (fileIdentity(backup) === message.identity) rmSync(backup, { force: true });
    renameSync(this.folder.messagePath(message.number), backup);
  }

  private hiddenLink({ number }: Tracked): string | undefined {
    const path = hiddenPath(this.folder.path);
    try {
      return linkUnlessTaken(this.folder.messagePath(number), path) ? path : undefined;
    } catch (error) {
      if (cannotLink(error)) return undefined;
      throw error;
    }
  }

  private hiddenCopy({ number }: Tracked): string {
    return stageCopy(this.folder.message(number), this.folder.path, this.folder.messageMode).path;
  }

  private release(message: Tracked): void {
    const path = this.kept.get(message);
    if (path === undefined) return;
    rmSync(path, { force: true });
    keptPaths.delete(path);
  }
}
