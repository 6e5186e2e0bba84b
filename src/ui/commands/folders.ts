import { quoteWord } from "../../commands/prompt/syntax.ts";
import type { ReaderContext } from "../context.ts";
import { fuzzyMatches } from "../state/fuzzy.ts";
import { ChoicePrompt } from "../state/prompts.ts";
import { defineReaderCommand } from "./command.ts";

/** Marks the choice that is no folder yet. It goes in front, where no folder's `+` can be. */
const NEW = "new ";

/** Every folder but the open one. */
async function otherFolders({ reader, store, pacer }: ReaderContext): Promise<string[]> {
  const { listFolders } = await import("../../store/folder-tree.ts");
  const known = [...reader.unseenByFolder.keys()];
  const names = known.length > 0 ? known : await listFolders(store.root, pacer);
  return names.filter((name) => name !== reader.open.folder.name);
}

function matching(names: readonly string[], typed: string): string[] {
  return fuzzyMatches(names, typed.replace(/^\+/, "")).map((name) => `+${name}`);
}

function withSign(typed: string): string {
  return /^[+@]/.test(typed) ? typed : `+${typed}`;
}

/** Asks about a packed file's changes before the reader leaves it. */
export async function leaveOpenFolder(context: ReaderContext): Promise<void> {
  const { offerToSavePackedFile } = await import("../../commands/receiving/save-packed.ts");
  await offerToSavePackedFile(context);
}

export const changeFolder = defineReaderCommand({
  summary: "Go to a folder, asking which if none is named.",
  usage: "[+folder]",
  completes: "folder",
  async run(context, args) {
    const { reader, store } = context;
    const ask = async (): Promise<string | undefined> => {
      const names = await otherFolders(context);
      const choicesFor = (typed: string): string[] => {
        const matches = matching(names, typed);
        return matches.length > 0 || typed === "" ? matches : [withSign(typed)];
      };
      return context.prompt(new ChoicePrompt("Go to folder: ", choicesFor, false));
    };
    const given = args.folder ?? args.words[0] ?? (await ask());
    if (given === undefined) return;
    const folder = store.folder(given);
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
      if (/^\+?$/.test(typed) || matches.includes(withSign(typed))) return matches;
      return [...matches, store.hasFolder(withSign(typed)) ? withSign(typed) : NEW + withSign(typed)];
    };
    const choice = await context.prompt(new ChoicePrompt("Refile to: ", choicesFor, last !== undefined));
    if (choice === undefined) return;
    const target = choice.startsWith(NEW) ? choice.slice(NEW.length) : choice;
    await context.runLine(`refile -retainsequences ${quoteWord(target)}`);
    reader.lastRefileTarget = store.folderName(target);
  },
});

export const nextUnseen = defineReaderCommand({
  summary: "Show the next unseen message, in this folder or a later one.",
  async run(context) {
    const { reader, store, view } = context;
    const { list, unseen, folder } = reader.open;
    const isUnread = !reader.message && unseen.has(list.cursor ?? 0);
    const here = isUnread
      ? list.cursor
      : (list.inOrderFromCursor(1).find((number) => unseen.has(number)) ?? unseen.first);
    if (here !== undefined) return view.show(here);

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
