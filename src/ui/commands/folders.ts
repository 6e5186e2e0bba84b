import { selectInFolders } from "../../commands/core/selection.ts";
import { runLine } from "../../commands/prompt/run-line.ts";
import { quoteWord } from "../../commands/prompt/syntax.ts";
import type { Folder } from "../../store/folder.ts";
import type { ReaderContext } from "../context.ts";
import type { Reader } from "../reader.ts";
import { showEntry } from "../show-entry.ts";
import { fuzzyMatches } from "../state/fuzzy.ts";
import { ChoicePrompt } from "../state/prompts.ts";
import { runInEach } from "./across-folders.ts";
import { defineReaderCommand } from "./command.ts";

/** Marks the choice that is no folder yet. It goes in front, where no folder's `+` can be. */
const NEW = "new ";

/** Marks a saved search among the choices. */
const SEARCH = "search ";

/** Every folder but the open one. */
async function otherFolders({ reader, store, pacer }: ReaderContext): Promise<string[]> {
  const { listFolders } = await import("../../store/folder-tree.ts");
  const known = [...reader.unseenByFolder.keys()];
  const names = known.length > 0 ? known : await listFolders(store.root, pacer);
  const { numbered, spansFolders } = reader.open.source;
  return names.filter((name) => spansFolders || name !== numbered.name);
}

function matching(names: readonly string[], typed: string): string[] {
  return fuzzyMatches(names, typed.replace(/^\+/, "")).map((name) => `+${name}`);
}

function withSign(typed: string): string {
  return /^[+@]/.test(typed) ? typed : `+${typed}`;
}

/** The last choice, when nothing is called just what was typed: that folder, or the offer to create it. */
function typedFolder({ store }: ReaderContext, matches: readonly string[], typed: string): string[] {
  const name = withSign(typed);
  if (/^\+?$/.test(typed) || matches.includes(name)) return [];
  return [store.hasFolder(name) ? name : NEW + name];
}

async function askWhereToGo(context: ReaderContext): Promise<string | undefined> {
  const names = await otherFolders(context);
  const searches = [...context.reader.unseenBySearch.keys()];
  const choicesFor = (typed: string): string[] => {
    const matches = matching(names, typed);
    const saved = fuzzyMatches(searches, typed).map((name) => SEARCH + name);
    return [...matches, ...saved, ...typedFolder(context, matches, typed)];
  };
  return context.prompt(new ChoicePrompt("Go to folder: ", choicesFor, false));
}

/** Asks about a packed file's changes before the reader leaves it. */
export async function leaveOpenFolder(context: ReaderContext): Promise<void> {
  const { offerToSavePackedFile } = await import("../../mail/inc/save-packed.ts");
  await offerToSavePackedFile(context, context.reader.lists.folder);
}

export const changeFolder = defineReaderCommand({
  summary: "Go to a folder, asking which if none is named.",
  usage: "[+folder]",
  completes: "folder",
  async run(context, args) {
    const { reader, store } = context;
    const choice = args.folder ?? args.words[0] ?? (await askWhereToGo(context));
    if (choice === undefined) return;
    if (choice.startsWith(SEARCH))
      return context.runLine(`search-all -saved ${quoteWord(choice.slice(SEARCH.length))}`);
    const name = withSign(choice.startsWith(NEW) ? choice.slice(NEW.length) : choice);
    if (!store.hasFolder(name) && !(await context.confirm(`Create folder ${name}?`))) return;
    const folder = store.ensureFolder(name);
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
    const names = last ? [last, ...others.filter((name) => name !== last)] : others;
    const choicesFor = (typed: string): string[] => {
      const matches = matching(names, typed);
      return [...matches, ...typedFolder(context, matches, typed)];
    };
    const choice = await context.prompt(new ChoicePrompt("Refile to: ", choicesFor, last !== undefined));
    if (choice === undefined) return;
    const target = choice.startsWith(NEW) ? choice.slice(NEW.length) : choice;
    await context.runLine(`refile -retainsequences ${quoteWord(target)}`);
    reader.lastRefileTarget = store.folderName(target);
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
    const { parts = [] } = view;
    if (new Set(parts.map(({ folder }) => archiveOf(folder))).size < 2)
      return context.runLine(lineFor(parts[0]?.folder ?? reader.folder));

    const unarchived = selectInFolders(context, undefined, []).filter(
      ({ folder }) => archiveOf(folder) !== `+${folder.name}`,
    );
    await runInEach(context, view, unarchived, (inFolder, { folder }) =>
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
    const here = nextUnseenEntry(reader);
    if (here !== undefined) return showEntry(context, here);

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
