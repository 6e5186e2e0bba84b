import type { FolderFiles } from "../../store/folder.ts";
import type { ReaderContext } from "../context.ts";

/** Background work that starts after the first frame and lasts until the reader quits. */
export interface Service {
  /** After a command that may have changed mail, and after any change that was seen on disk. */
  mailChanged?(): void;
  /** After the messages or sequences of this folder may have changed on disk. */
  folderChanged?(folder: FolderFiles): void;
  /** After the profile has been read again. */
  settingsChanged?(): void;
  beforeQuit?(context: ReaderContext): Promise<void>;
}
