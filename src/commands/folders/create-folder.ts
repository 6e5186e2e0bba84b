import { UserError } from "../../base/errors.ts";
import type { FolderFiles } from "../../store/folder.ts";
import type { CommandContext } from "../core/context.ts";

/**
 * The folder, made if it is missing and `create` says so. Without that, a person is asked. If it is for mail from
 * the folder `source`, they may have it made on that mail's account.
 */
export async function openOrCreateFolder(
  context: CommandContext,
  given: string,
  create?: boolean,
  source?: string,
): Promise<FolderFiles> {
  const { store, interactive, view, openFolder } = context;
  // The reader's own Folder holds the listing that is on the screen.
  if (openFolder?.files?.path === store.folderPath(given)) return openFolder.files;
  if (store.hasFolder(given)) return store.folder(given);
  const name = store.folderName(given);
  const question = view ? `Create folder +${name}?` : `Create folder "${store.folderPath(given)}"?`;
  if (create === undefined && interactive && source !== undefined) {
    const { askAboutNewFolder } = await import("../../sync/filing.ts");
    const chosen = await askAboutNewFolder(context, source, name, question);
    if (chosen !== undefined) return store.ensureFolder(`+${chosen}`);
  } else if (create ?? (!interactive || (await context.confirm(question)))) {
    return store.ensureFolder(given);
  }
  throw new UserError(`folder ${name} does not exist`);
}
