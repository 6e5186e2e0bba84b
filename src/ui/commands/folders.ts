import { selectInFolders } from "../../commands/core/selection.ts";
import { runLine } from "../../commands/prompt/run-line.ts";
import { quoteWord } from "../../commands/prompt/syntax.ts";
import type { Folder } from "../../store/folder.ts";
import type { ReaderContext } from "../context.ts";
import type { Reader } from "../reader.ts";
import { showEntry } from "../show-entry.ts";
import { runInEachFolder } from "./across-folders.ts";
import { defineReaderCommand } from "./command.ts";

/** Offers to save a packed file's changes before the reader leaves it. */
export async function leaveOpenFolder(context: ReaderContext): Promise<void> {
  const { offerToSavePackedFile } = await import("../../mail/packed/save.ts");
  await offerToSavePackedFile(context, context.reader.lists.folder);
}

/** Asks first, and offers to create it on the open folder's account. */
async function createFolder(context: ReaderContext, name: string): Promise<Folder | undefined> {
  const { store, reader } = context;
  const { askAboutNewFolder } = await import("../../sync/filing.ts");
  const question = `Create folder ${name}?`;
  const chosen = await askAboutNewFolder(context, reader.folder.name, store.folderName(name), question);
  return chosen === undefined ? undefined : store.ensureFolder(`+${chosen}`);
}

export const changeFolder = defineReaderCommand({
  summary: "Go to a folder, asking which if none is named.",
  usage: "[+folder]",
  completes: "folder",
  async run(context, args) {
    const { reader, store } = context;
    const { askFolder, withFolderPrefix } = await import("./folder-prompt.ts");
    const given = args.folder ?? args.words[0];
    const choice =
      given === undefined
        ? await askFolder(context, "Go to folder: ", { searches: [...reader.unseenBySearch.keys()] })
        : { kind: "folder", name: withFolderPrefix(given) };
    if (choice === undefined) return;
    const { kind, name } = choice;
    if (kind === "saved search") return context.runLine(`search-all -saved ${quoteWord(name)}`);
    const folder = store.hasFolder(name) ? store.folder(name) : await createFolder(context, name);
    if (!folder) return;
    await leaveOpenFolder(context);
    reader.changeFolder(folder);
  },
});

export const folderPane = defineReaderCommand({
  summary: "Move to the folder pane, to choose a folder or fold a branch.",
  isReadOnly: true,
  async run({ screens, reader }) {
    screens.open(new (await import("../screens/folder-screen.ts")).FolderScreen(reader));
  },
});

export const refileTo = defineReaderCommand({
  summary: "Ask for a folder, and refile to it.",
  async run(context) {
    const { reader, store } = context;
    const { askFolder } = await import("./folder-prompt.ts");
    const preferred = reader.folder.backups ? reader.folder.name : reader.lastRefileTarget;
    const choice = await askFolder(context, "Refile to: ", { preferred });
    if (choice === undefined) return;
    await context.runLine(`refile -retainsequences ${quoteWord(choice.name)}`);
    const name = store.folderName(choice.name);
    const { placeOnAccount } = await import("../../sync/filing.ts");
    // A new folder may have been created under the account's top folder instead.
    reader.lastRefileTarget = store.hasFolder(choice.name)
      ? name
      : placeOnAccount(store, reader.folder.name, name)?.folder;
  },
});

/** Refiles each message to the folder that `targetOf` gives for the folder that it is in. */
async function refileEach(context: ReaderContext, targetOf: (source: string) => string): Promise<void> {
  const { view, reader } = context;
  const lineFor = ({ name }: Folder): string => `refile -retainsequences ${quoteWord(`+${targetOf(name)}`)}`;
  const { selectionByFolder = [] } = view;
  if (new Set(selectionByFolder.map(({ folder }) => lineFor(folder))).size < 2)
    return context.runLine(lineFor(selectionByFolder[0]?.folder ?? reader.folder));

  const elsewhere = selectInFolders(context, undefined, []).filter(
    ({ folder }) => targetOf(folder.name) !== folder.name,
  );
  await runInEachFolder(context, view, elsewhere, (inFolder, { folder }) =>
    runLine(inFolder, lineFor(folder), context.commands),
  );
}

export const archive = defineReaderCommand({
  summary: "Refile to +archive, or to the archive of the account whose folder the message is in.",
  async run(context) {
    const { AccountFolders } = await import("../../sync/account-folders.ts");
    const folders = new AccountFolders(context.store);
    await refileEach(context, (source) => folders.specialFor(source, "archive"));
  },
});

export const junk = defineReaderCommand({
  summary: "Refile to the account's junk folder, or from there back to its inbox.",
  async run(context) {
    const { AccountFolders } = await import("../../sync/account-folders.ts");
    const folders = new AccountFolders(context.store);
    await refileEach(context, (source) => {
      const target = folders.specialFor(source, folders.isJunk(source) ? "inbox" : "junk");
      context.store.ensureFolder(`+${target}`);
      return target;
    });
  },
});

export const deleted = defineReaderCommand({
  summary: "List the mail that was deleted in any folder, most recently deleted first.",
  async run({ store, pacer, reader }) {
    const { findDeleted, referToDeleted } = await import("../../mail/filing/deleted-mail.ts");
    const references = referToDeleted(store, await findDeleted(store, pacer));
    if (references.length === 0) return reader.say("There is no deleted mail.");
    if (reader.folder.backups) reader.lists.close(reader.open);
    reader.showResults({ title: "Deleted mail", references });
  },
});

function nextUnseenEntry({ open: { list, unseen }, message }: Reader): number | undefined {
  const underCursor = message ? undefined : list.membersAt(list.index).find((entry) => unseen.has(entry));
  if (underCursor !== undefined || unseen.size === 0) return underCursor;
  for (const entry of list.fromCursor(1)) if (unseen.has(entry)) return entry;
  return unseen.first;
}

export const nextUnseen = defineReaderCommand({
  summary: "Show the next unseen message, in this folder or a later one that is not junk.",
  async run(context) {
    const { reader, store, view } = context;
    const { folder } = reader.lists;
    const entry = nextUnseenEntry(reader);
    if (entry !== undefined) return showEntry(context, entry);

    const names = [...reader.unseenByFolder.keys()];
    const { AccountFolders } = await import("../../sync/account-folders.ts");
    const folders = AccountFolders.ignoringErrors(store);
    const after = names.indexOf(folder.name) + 1;
    for (const name of [...names.slice(after), ...names.slice(0, after)]) {
      if (!reader.unseenByFolder.get(name) || folders.isJunk(name)) continue;
      const next = store.folder(`+${name}`);
      const number = next.membersOf(store.unseenSequences).first;
      if (number === undefined) continue;
      await leaveOpenFolder(context);
      reader.changeFolder(next);
      return view.show(number);
    }
    reader.say(store.unseenSequences.length > 0 ? "No unseen mail." : "The profile has no Unseen-Sequence.");
  },
});
