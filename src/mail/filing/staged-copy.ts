import { statSync } from "node:fs";
import { MessageFile, type StoredMessage } from "../../store/message.ts";
import { StagedFile } from "../../system/staged-file.ts";

/** A durable, hidden copy of a message, with its time. A file keeps its own mode, as a link would. */
export function stageCopy(message: StoredMessage, directory: string, mode: number): StagedFile {
  const content = message.readAll();
  const { modifiedMs } = message.stat();
  const ownMode = message instanceof MessageFile ? statSync(message.label).mode & 0o777 : undefined;
  const staged = new StagedFile(directory, ownMode ?? mode);
  staged.write(content);
  staged.setModified(new Date(modifiedMs));
  staged.finish();
  return staged;
}
