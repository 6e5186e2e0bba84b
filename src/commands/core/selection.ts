import { UserError } from "../../base/errors.ts";
import type { Folder } from "../../store/folder.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { resolveSpecs } from "../../store/message-spec.ts";
import type { NumberSet } from "../../store/number-set.ts";
import type { Sequences } from "../../store/sequences.ts";
import type { CommandContext } from "./context.ts";
import type { View } from "./view.ts";

export interface Selection {
  folder: Folder;
  /** Never empty. */
  numbers: NumberSet;
  /** As they were when the messages were chosen, with the reader's cursor as `cur`. */
  sequences: Sequences;
}

/** The reader's view, even while output is redirected. Undefined outside the reader. */
export function readerView(context: CommandContext): View | undefined {
  return context.view ?? context.hiddenView;
}

/** The folder that a command names, else the one that is open, else the current one. */
export function chooseFolder(context: CommandContext, given: string | undefined): Folder {
  const { store, openFolder } = context;
  if (given === undefined) return openFolder ?? store.folder(`+${store.currentFolderName()}`);
  // In a list that spans folders, the cursor and the selection don't apply to a named folder.
  const isOpen = openFolder?.path === store.folderPath(given) && !readerView(context)?.selectionByFolder;
  return isOpen ? openFolder : store.folder(given);
}

/** The messages that `specs` name, or else `fallback` does. */
export function selectMessages(
  context: CommandContext,
  folder: Folder,
  specs: readonly string[],
  fallback: "cur" | "all",
): Selection {
  const view = folder === context.openFolder ? readerView(context) : undefined;
  if (view?.selectionByFolder?.length === 0) throw new UserError("the list is empty");
  const existing = folder.numbers();
  const sequences = folder.sequences();
  if (view?.cursor !== undefined) sequences.current = view.cursor;

  if (view?.selectionByFolder && specs.some((spec) => spec !== "cur" && spec !== "."))
    throw new UserError("this list spans folders, so select the messages, or name their folder too");
  const usesSelection = view && specs.length === 0 && fallback === "cur" && view.selection.size > 0;
  const numbers = usesSelection
    ? view.selection
    : resolveSpecs(specs.length > 0 ? specs : [fallback], {
        folderName: folder.name,
        numbers: existing,
        sequences,
        current: sequences.current,
        negation: context.store.profile.get("Sequence-Negation"),
      });
  view?.assertUnchanged(numbers);
  return { folder, numbers, sequences };
}

/** Like `selectMessages`, for a command that can take the reader's selection when that spans folders. */
export function selectInFolders(
  context: CommandContext,
  givenFolder: string | undefined,
  specs: readonly string[],
): Selection[] {
  const view = givenFolder === undefined && specs.length === 0 ? readerView(context) : undefined;
  if (!view?.selectionByFolder)
    return [selectMessages(context, chooseFolder(context, givenFolder), specs, "cur")];
  if (view.selectionByFolder.length === 0) throw new UserError("the list is empty");
  return view.selectionByFolder.map(({ folder, numbers }) => {
    view.assertUnchanged(numbers, folder);
    return { folder, numbers, sequences: folder.sequences() };
  });
}

/** For a command that takes one message, `cur` by default. */
export function selectOneMessage(
  context: CommandContext,
  folder: Folder,
  specs: readonly string[],
): Selection & { number: number } {
  const selection = selectMessages(context, folder, specs.length > 0 ? specs : ["cur"], "cur");
  const number = selection.numbers.first;
  if (number === undefined || selection.numbers.size > 1) throw new UserError("only one message at a time!");
  return { ...selection, number };
}

export interface SequenceEffects {
  /** The new current message. */
  current?: number;
  /** Whether the messages leave the unseen sequences. */
  seen?: boolean;
}

export function applyEffects(
  store: MailStore,
  sequences: Sequences,
  numbers: NumberSet,
  effects: SequenceEffects,
): void {
  for (const name of store.profile.words("Previous-Sequence")) sequences.set(name, numbers);
  if (effects.current !== undefined) sequences.current = effects.current;
  if (effects.seen) for (const name of store.unseenSequences) sequences.remove(name, numbers);
}

/** Sets Current-Folder, except in the reader, which changes folder only through `View.goTo`. */
export function makeCurrent(context: CommandContext, folder: Folder): void {
  if (readerView(context) || folder === context.openFolder) return;
  context.store.setCurrentFolder(folder.name);
}

/** Updates the current folder, the Previous-Sequence and `effects`, as nearly every MH command does. */
export function recordUse(
  context: CommandContext,
  selection: Selection,
  effects: SequenceEffects = {},
): void {
  const { store } = context;
  const { folder, numbers } = selection;
  makeCurrent(context, folder);
  const changesSequences =
    effects.current !== undefined || effects.seen || store.profile.words("Previous-Sequence").length > 0;
  if (changesSequences)
    folder.updateSequences((sequences) => applyEffects(store, sequences, numbers, effects));
}
