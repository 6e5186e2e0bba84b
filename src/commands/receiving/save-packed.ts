import { PackedFolder } from "../../store/packed/packed-folder.ts";
import type { CommandContext } from "../core/context.ts";

/**
 * For leaving the open folder: if it is a packed file with changes, asks whether to write them, and does.
 * A script gives its answer as the next line of its input. Throws if the file cannot be written.
 */
export async function offerToSavePackedFile(context: CommandContext): Promise<void> {
  const folder = context.openFolder;
  if (!(folder instanceof PackedFolder) || folder.removed.size === 0) return;
  const { size } = folder.removed;
  const question = `Update ${folder.name}, removing ${size} message${size === 1 ? "" : "s"} for good?`;
  if (await context.confirm(question)) await folder.save(context.store, context.pacer);
  else context.warn(`${folder.name} is left as it was`);
}
