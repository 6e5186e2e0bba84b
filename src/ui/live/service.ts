import type { FolderFiles } from "../../store/folder.ts";
import type { ReaderContext } from "../context.ts";

/** Work that goes on behind the keys for as long as the reader runs. It starts after the first screen. */
export interface Service {
  /** After a command that may have changed mail, and after any change that was seen on disk. */
  mailChanged?(): void;
  /** After the messages or sequences of this folder may have changed on disk. */
  folderChanged?(folder: FolderFiles): void;
  /** After the profile has been read again. */
  settingsChanged?(): void;
  beforeQuit?(context: ReaderContext): Promise<void>;
}
