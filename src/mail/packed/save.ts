import type { MailContext } from "../../store/context.ts";
import type { Folder } from "../../store/folder.ts";
import { counted } from "../../text/plural.ts";

/**
 * For leaving a folder: if it is a packed file with changes, asks whether to write them, and does.
 * A script gives its answer as the next line of its input. Throws if the file cannot be written.
 */
export async function offerToSavePackedFile(context: MailContext, folder: Folder | undefined): Promise<void> {
  const size = folder?.pending?.removed.size;
  if (!folder?.pending || !size) return;
  const question = `Update ${folder.name}, removing ${counted(size, "message")} for good?`;
  if (await context.confirm(question)) await folder.pending.write(context.pacer);
  else context.warn(`${folder.name} is left as it was`);
}
