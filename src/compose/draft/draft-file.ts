// Which file is a draft's. While it is open, another program may pack its folder, or send it and use its number again.

import { basename, dirname, join } from "node:path";
import { UserError } from "../../base/errors.ts";
import { messageNumberOf } from "../../store/listing.ts";
import { fileIdAt } from "../../store/message.ts";
import { BACKUP_PREFIX } from "../../store/mh-folder.ts";
import { namesInDirectory } from "../../system/directory.ts";
import { CLOCK_TICK_MS, statusOf } from "../../system/file-stamp.ts";
import { textFingerprint } from "./record.ts";

export class DraftFile {
  private fileId: string | undefined;
  /** Set while the user is shown the text, and so means no other. */
  private shownFingerprint: string | undefined;

  constructor(public path: string) {
    this.fileId = fileIdAt(path);
  }

  /** Moves `path` to the number that the draft has now. False if it has been sent or removed. */
  follow(): boolean {
    const { path, fileId } = this;
    const current = fileIdAt(path);
    if (fileId === undefined || current === fileId) return current !== undefined;
    const directory = dirname(path);
    const names = namesInDirectory(directory).filter((name) => fileIdAt(join(directory, name)) === fileId);
    const newName = names.find((name) => messageNumberOf(name) !== undefined);
    if (newName !== undefined) this.path = join(directory, newName);
    // Otherwise, if it left no backup, an editor has saved it by replacing the file.
    return (
      newName !== undefined || (current !== undefined && !names.includes(BACKUP_PREFIX + basename(path)))
    );
  }

  /** Follows the draft, and throws if another has taken its place. */
  assertNotReplaced(): void {
    if (!this.follow() && fileIdAt(this.path) !== undefined)
      throw new UserError(`another program has sent or removed the draft, and ${this.path} is now another`);
  }

  /** The same, and also throws if its text is not the one that the user was shown. */
  assertAsShown(): void {
    this.assertNotReplaced();
    if (this.shownFingerprint !== undefined && this.shownFingerprint !== textFingerprint(this.path))
      throw new UserError("another program has changed the draft, so nothing was done; this is its new text");
  }

  noteShown(): void {
    this.shownFingerprint = textFingerprint(this.path);
  }

  /**
   * Call after a change that began at `startedMs`, and may have replaced the file. If the folder was packed meanwhile, an
   * editor has still saved at the old path. Returns whether the draft exists.
   */
  noteChange(startedMs: number): boolean {
    this.shownFingerprint = undefined;
    const wasSaved = (statusOf(this.path)?.mtimeMs ?? 0) > startedMs - CLOCK_TICK_MS;
    if (!wasSaved && !this.follow()) return false;
    this.fileId = fileIdAt(this.path);
    return true;
  }
}
