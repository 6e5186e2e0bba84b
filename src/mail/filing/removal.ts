import { lstatSync, renameSync, rmSync, unlinkSync } from "node:fs";
import { attempt } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { inBatches } from "../../store/batches.ts";
import { stageCopy } from "../../store/delivery.ts";
import type { FolderFiles } from "../../store/folder.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { fileIdAt, fileIdOf } from "../../store/message.ts";
import { NumberSet } from "../../store/number-set.ts";
import {
  assertInPlace,
  type MessageRef,
  noteReplacement,
  numbersOf,
  referToFile,
} from "../../store/reference.ts";
import { hiddenPath } from "../../system/hidden-files.ts";
import { cannotLink, linkUnlessTaken, moveUnlessTaken } from "../../system/links.ts";
import { BackupLog, backupPath, findBackup } from "./backups.ts";

/** The hidden files that are kept for undo. Undo ends with the program, and so do they. */
const keptPaths = new Set<string>();

function discardKept(): void {
  for (const path of keptPaths) {
    try {
      unlinkSync(path);
    } catch {
      // Its folder has gone, or a later run will remove it as abandoned.
    }
  }
}

/** Takes messages out of an MH folder, and can put them back. */
export class Removal {
  /** Those taken out so far. */
  readonly removed: MessageRef[] = [];
  private readonly log: BackupLog;
  private readonly kept = new Map<MessageRef, string>();

  constructor(
    store: MailStore,
    readonly folder: FolderFiles,
    readonly messages: readonly MessageRef[],
  ) {
    this.log = new BackupLog(store);
  }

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
    let forgotten = 0;
    folder.removeAbandonedFiles();
    try {
      await inBatches(folder, this.messages, pacer, {
        label: "Removing",
        step: (message) => {
          assertInPlace(message);
          const path = folder.messagePath(message.number);
          attempt(`remove ${path}`, () => (unlink ? unlinkSync(path) : this.backUp(message)));
          removed.push(message);
        },
        updateSequences(sequences) {
          sequences.forget(numbersOf(removed.slice(forgotten)));
          forgotten = removed.length;
        },
      });
    } finally {
      folder.recheck(numbersOf(removed));
    }
  }

  /** Logs why the removed messages went, where their backups would suggest otherwise. */
  logBackups(state: "deleted" | "leftover"): void {
    const { log, folder } = this;
    const misleading = this.removed.filter((message) => {
      const status = lstatSync(backupPath(folder, message.number), { throwIfNoEntry: false });
      if (!status || fileIdOf(status) !== message.key) return false;
      const isKept = this.kept.has(message);
      // Discarding the link that is kept for undo changes the file's time.
      if (isKept && state === "deleted") return true;
      const otherLinks = status.nlink - (isKept ? 2 : 1);
      const looksDeleted = log.isDeleted(folder.name, status, otherLinks);
      return looksDeleted !== (state === "deleted");
    });
    log.add(
      state,
      folder.name,
      misleading.map(({ key }) => key),
    );
  }

  /**
   * Puts the removed messages back, at the end of the folder if their numbers have been taken.
   * Returns the number that each has now, by the one that it had; one that is gone for good has none.
   */
  async restore(pacer: Pacer): Promise<Map<number, number>> {
    const { folder } = this;
    const restored = new Map<number, number>();
    const displaced: [MessageRef, string][] = [];
    const arrived = (message: MessageRef, number: number): void => {
      restored.set(message.number, number);
      noteReplacement(message, referToFile(folder, number));
      this.release(message);
    };
    const progress = () => ({ label: "Restoring", done: restored.size, total: this.removed.length });
    for (const message of this.removed) {
      const source = findBackup(message) ?? this.kept.get(message);
      if (source === undefined || fileIdAt(source) === undefined) continue;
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
    this.log.add(
      "unknown",
      folder.name,
      this.removed.map(({ key }) => key),
    );
    return restored;
  }

  private backUp(message: MessageRef): void {
    const backup = backupPath(this.folder, message.number);
    // Renaming one link of a file onto another does nothing, and reports success.
    if (fileIdAt(backup) === message.key) rmSync(backup, { force: true });
    this.log.makeRoom(this.folder, message.number);
    renameSync(this.folder.messagePath(message.number), backup);
  }

  private hiddenLink({ number }: MessageRef): string | undefined {
    const path = hiddenPath(this.folder.path);
    try {
      return linkUnlessTaken(this.folder.messagePath(number), path) ? path : undefined;
    } catch (error) {
      if (cannotLink(error)) return undefined;
      throw error;
    }
  }

  private hiddenCopy({ number }: MessageRef): string {
    return stageCopy(this.folder.message(number), this.folder).path;
  }

  private release(message: MessageRef): void {
    const path = this.kept.get(message);
    if (path === undefined) return;
    rmSync(path, { force: true });
    keptPaths.delete(path);
  }
}
