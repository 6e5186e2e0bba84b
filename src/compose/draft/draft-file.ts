// Which file is a draft's. While it is open, another program may pack its folder, or send it and use its number again.

import { dirname, join } from "node:path";
import { UserError } from "../../base/errors.ts";
import { messageNumberOf } from "../../store/listing.ts";
import { fileIdAt } from "../../store/message.ts";
import { namesInDirectory } from "../../system/directory.ts";
import { statusOf } from "../../system/file-stamp.ts";
import { draftBackupPath } from "./draft-text.ts";
import { textFingerprint } from "./record.ts";

export class DraftFile {
  private fileId: string | undefined;
  /** The fingerprint of the text on the review screen. Undefined while none is shown. */
  private shownFingerprint: string | undefined;

  constructor(public path: string) {
    this.fileId = fileIdAt(path);
  }

  /** Moves `path` to the number that the draft has now. False if it has been sent or removed. */
  follow(): boolean {
    const newPath = this.findRenumbered();
    if (newPath !== undefined) this.path = newPath;
    const current = fileIdAt(this.path);
    if (current === undefined) return false;
    // Another file is taken for an editor's save, unless the draft's own has become its backup.
    const backup = draftBackupPath(this.path);
    return current === this.fileId || this.fileId === undefined || fileIdAt(backup) !== this.fileId;
  }

  /** If another program has put a file in the draft's place, takes that file for the draft and returns true. */
  adoptReplacement(): boolean {
    if (!this.follow() || fileIdAt(this.path) === this.fileId) return false;
    this.fileId = fileIdAt(this.path);
    return true;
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
   * Call after a change that may have replaced the file. An editor saves at the old path even if the draft has been
   * renumbered meanwhile. Then `earlierPath` is where its earlier text is. Undefined if the draft has gone.
   */
  noteChange(): { earlierPath?: string } | undefined {
    this.shownFingerprint = undefined;
    const newPath = this.findRenumbered();
    // Renaming sets a file's ctime, and leaves its mtime.
    const renumberedMs = newPath === undefined ? 0 : (statusOf(newPath)?.ctimeMs ?? 0);
    const isSavedSince = (statusOf(this.path)?.mtimeMs ?? 0) > renumberedMs;
    if (!isSavedSince && !this.follow()) return undefined;
    this.fileId = fileIdAt(this.path);
    return { earlierPath: isSavedSince ? newPath : undefined };
  }

  private findRenumbered(): string | undefined {
    const { path, fileId } = this;
    if (fileId === undefined || fileIdAt(path) === fileId) return undefined;
    const directory = dirname(path);
    return namesInDirectory(directory)
      .filter((name) => messageNumberOf(name) !== undefined)
      .map((name) => join(directory, name))
      .find((other) => fileIdAt(other) === fileId);
  }
}
