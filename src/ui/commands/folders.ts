import { selectInFolders } from "../../commands/core/selection.ts";
import { runLine } from "../../commands/prompt/run-line.ts";
import { quoteWord } from "../../commands/prompt/syntax.ts";
import type { Folder } from "../../store/folder.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { ReaderContext } from "../context.ts";
import type { Reader } from "../reader.ts";
import { showEntry } from "../show-entry.ts";
import { fuzzyMatches } from "../state/fuzzy.ts";
import { ChoicePrompt } from "../state/prompts.ts";
import { runInEachFolder } from "./across-folders.ts";
import { defineReaderCommand } from "./command.ts";

/** An answer to a folder prompt. */
interface Choice {
  label: string;
  kind: "folder" | "saved search";
  /** A folder's name has its `+` or `@`. */
  name: string;
}

/** Every folder but the open one. */
async function otherFolders({ reader, store, pacer }: ReaderContext): Promise<string[]> {
  const { listFolders } = await import("../../store/folder-tree.ts");
  const known = [...reader.unseenByFolder.keys()];
  const names = known.length > 0 ? known : await listFolders(store.root, pacer);
  const { asFolder, spansFolders } = reader.open.source;
  return names.filter((name) => spansFolders || name !== asFolder.name);
}

function withFolderPrefix(typed: string): string {
  return /^[+@]/.test(typed) ? typed : `+${typed}`;
}

/** The matching folders, then the matching saved searches, then the typed name if it was not among the folders. */
function choicesFor(store: MailStore, folders: string[], searches: string[], typed: string): Choice[] {
  const matches = fuzzyMatches(folders, typed.replace(/^\+/, "")).map((name) => `+${name}`);
  const choices = matches.map((name): Choice => ({ label: name, kind: "folder", name }));
  for (const name of fuzzyMatches(searches, typed)) {
    choices.push({ label: `search ${name}`, kind: "saved search", name });
  }
  const name = withFolderPrefix(typed);
  if (name !== "+" && !matches.includes(name)) {
    choices.push({ label: store.hasFolder(name) ? name : `new ${name}`, kind: "folder", name });
  }
  return choices;
}

async function askFolder(
  context: ReaderContext,
  label: string,
  offer: { folders: string[]; searches: string[]; hasDefault: boolean },
): Promise<Choice | undefined> {
  let choices: Choice[] = [];
  const labelsFor = (typed: string): string[] => {
    choices = choicesFor(context.store, offer.folders, offer.searches, typed);
    return choices.map((choice) => choice.label);
  };
  const prompt = new ChoicePrompt(label, labelsFor, offer.hasDefault);
  return (await context.prompt(prompt)) === undefined ? undefined : choices[prompt.chosen];
}

async function askFolderToOpen(context: ReaderContext): Promise<Choice | undefined> {
  const folders = await otherFolders(context);
  const searches = [...context.reader.unseenBySearch.keys()];
  return askFolder(context, "Go to folder: ", { folders, searches, hasDefault: false });
}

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
    const given = args.folder ?? args.words[0];
    const choice =
      given === undefined
        ? await askFolderToOpen(context)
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

export const refileTo = defineReaderCommand({
  summary: "Ask for a folder, and refile to it.",
  async run(context) {
    const { reader, store } = context;
    const others = await otherFolders(context);
    const last = others.find((name) => name === reader.lastRefileTarget);
    const folders = last ? [last, ...others.filter((name) => name !== last)] : others;
    const choice = await askFolder(context, "Refile to: ", {
      folders,
      searches: [],
      hasDefault: last !== undefined,
    });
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

export const archive = defineReaderCommand({
  summary: "Refile to +archive, or to the archive of the account whose folder the message is in.",
  async run(context) {
    const { store, view, reader } = context;
    const { readAccounts } = await import("../../net/accounts/accounts.ts");
    const { accountOfFolder, specialFolder } = await import("../../sync/folder-names.ts");
    const accounts = readAccounts(store);
    const archiveOf = ({ name }: Folder): string => {
      const account = accountOfFolder(accounts, name);
      return `+${account ? specialFolder(account, "archive") : "archive"}`;
    };
    const lineFor = (folder: Folder): string => `refile -retainsequences ${quoteWord(archiveOf(folder))}`;
    const { selectionByFolder = [] } = view;
    if (new Set(selectionByFolder.map(({ folder }) => archiveOf(folder))).size < 2)
      return context.runLine(lineFor(selectionByFolder[0]?.folder ?? reader.folder));

    const unarchived = selectInFolders(context, undefined, []).filter(
      ({ folder }) => archiveOf(folder) !== `+${folder.name}`,
    );
    await runInEachFolder(context, view, unarchived, (inFolder, { folder }) =>
      runLine(inFolder, lineFor(folder), context.commands),
    );
  },
});

function nextUnseenEntry({ open: { list, unseen }, message }: Reader): number | undefined {
  const underCursor = message ? undefined : list.membersAt(list.index).find((entry) => unseen.has(entry));
  if (underCursor !== undefined || unseen.size === 0) return underCursor;
  for (const entry of list.fromCursor(1)) if (unseen.has(entry)) return entry;
  return unseen.first;
}

export const nextUnseen = defineReaderCommand({
  summary: "Show the next unseen message, in this folder or a later one.",
  async run(context) {
    const { reader, store, view } = context;
    const { folder } = reader.lists;
    const entry = nextUnseenEntry(reader);
    if (entry !== undefined) return showEntry(context, entry);

    const names = [...reader.unseenByFolder.keys()];
    const after = names.indexOf(folder.name) + 1;
    for (const name of [...names.slice(after), ...names.slice(0, after)]) {
      if (!reader.unseenByFolder.get(name)) continue;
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
