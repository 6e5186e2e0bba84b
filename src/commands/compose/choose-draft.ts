// Which draft a command line means, and where a new one goes.
import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { Cancelled, UserError } from "../../base/errors.ts";
import { backUpDraft, readDraftBytes } from "../../compose/draft/draft-text.ts";
import { addDraft, type NewDraft, refileDraft, writeDraft } from "../../compose/draft/files.ts";
import type { DRAFT_FOLDER_SWITCHES } from "../../compose/send/switches.ts";
import { isDirectory } from "../../store/folder-tree.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { runOnTerminal } from "../../system/programs.ts";
import { decodeUserFile } from "../../text/charset.ts";
import { safeText } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, selectMessages } from "../core/selection.ts";

type DraftArguments = Arguments<keyof typeof DRAFT_FOLDER_SWITCHES>;

/** Undefined means the single file called `draft`. */
export function draftFolderName({ store, view }: CommandContext, args: DraftArguments): string | undefined {
  const given = args.last("draftfolder", "nodraftfolder");
  if (given) return given.value;
  return view ? store.draftFolderName : store.profile.get("Draft-Folder") || undefined;
}

/** A draft that the user named: as in nmh, relative to the mail directory unless it starts with a dot. */
function draftFilePath(store: MailStore, name: string): string {
  return /^\.\.?\//.test(name) ? resolve(name) : resolve(store.root, store.expandHome(name));
}

function draftsInFolder(context: CommandContext, name: string, specs: readonly string[]): string[] {
  const folder = chooseFolder(context, name);
  const isOpen = folder === context.openFolder;
  if (context.view && !isOpen && specs.length === 0) {
    const { current } = folder.sequences();
    return draftsInFolder(context, name, [current && folder.numbers().has(current) ? "cur" : "last"]);
  }
  const { numbers } = selectMessages(context, folder, specs.length > 0 ? specs : ["cur"], "cur");
  return numbers.toArray().map((number) => join(folder.path, String(number)));
}

/** The drafts that a command line names, or else the current one. `names` are messages or files. */
export function existingDrafts(
  context: CommandContext,
  args: DraftArguments,
  names: readonly string[],
): string[] {
  const { store } = context;
  const namesAreFiles = args.last("draftfolder", "nodraftfolder")?.value === undefined;
  if (names.length > 0 && namesAreFiles) {
    return names.map(
      (name) => [draftFilePath(store, name), resolve(name)].find(existsSync) ?? draftFilePath(store, name),
    );
  }
  const folder = draftFolderName(context, args);
  if (folder === undefined) return [join(store.root, "draft")];
  if (!store.hasFolder(folder)) throw new UserError(`there are no drafts in +${store.folderName(folder)}`);
  return draftsInFolder(context, folder, [...names, ...args.texts("draftmessage")]);
}

export function existingDraft(
  context: CommandContext,
  args: DraftArguments,
  names: readonly string[],
): string {
  const [path, another] = existingDrafts(context, args, names);
  if (path === undefined || another) throw new UserError("only one draft at a time!");
  if (!existsSync(path)) throw new UserError(`there is no draft ${path}`);
  return path;
}

/** Shows a draft or a message as it is, by the profile's lproc if it has one. `words` are more arguments for that. */
export async function listFile(
  context: CommandContext,
  path: string,
  words: readonly string[] = [],
): Promise<void> {
  const lproc = context.store.profile.get("lproc");
  if (!lproc) return context.out.write(safeText(decodeUserFile(readDraftBytes(path))));
  // show would take a path for the name of a message.
  const isShow = /^(\S*\/)?show(\s|$)/.test(lproc);
  await runOnTerminal(context, commandLineOf(lproc, [...words, ...(isShow ? ["-file"] : []), path]));
}

/** Asks what to do with an existing draft. Returns one of `choices`. */
async function askDisposition(context: CommandContext, path: string, choices: string[]): Promise<string> {
  context.out.write(`Draft "${safeText(path)}" exists (${statSync(path).size} bytes).`);
  for (;;) {
    const answer = await context.ask("\nDisposition? ");
    const [word = "", folder] = answer?.trim().split(/\s+/) ?? ["quit"];
    const [choice, ambiguous] = [...choices, "list", "refile", "quit"].filter((name) =>
      name.startsWith(word),
    );
    if (!choice || ambiguous)
      context.out.write(`Options are: ${choices.join(", ")}, list, refile +folder, quit\n`);
    else if (choice === "quit") throw new Cancelled();
    else if (choice === "list") await listFile(context, path);
    else if (choice !== "refile") return choice;
    else if (!folder) context.warn("refile needs a +folder");
    else {
      await refileDraft(context, path, [folder.replace(/^(?![+@])/, "+")]);
      return "replace";
    }
  }
}

interface SavedDraft {
  path: string;
  /** Whether the user chose to go on with a draft that was already there. */
  isResumed: boolean;
}

export function assertNotDirectory(path: string): void {
  if (isDirectory(path)) throw new UserError(`unable to create ${path}: Is a directory`);
}

/** Saves a new draft where the command line says, or in `file`. It never silently replaces another. */
export async function saveNewDraft(
  context: CommandContext,
  args: DraftArguments,
  draft: NewDraft,
  file?: string,
): Promise<SavedDraft> {
  const { store } = context;
  const folderName = file === undefined ? draftFolderName(context, args) : undefined;
  const folder = folderName === undefined ? undefined : store.ensureFolder(folderName);
  const spec = args.text("draftmessage") ?? "new";
  if (folder && spec === "new") return { path: addDraft(store, folder, draft), isResumed: false };

  let path = draftFilePath(store, file ?? "draft");
  if (folder)
    path = /^[1-9]\d*$/.test(spec) ? folder.messagePath(Number(spec)) : existingDraft(context, args, []);
  assertNotDirectory(path);
  if (existsSync(path) && statSync(path).size > 0) {
    const choices = ["replace", ...(args.invokedAs === "comp" ? ["use"] : []), ...(folder ? ["new"] : [])];
    const choice = await askDisposition(context, path, choices);
    if (choice === "use") return { path, isResumed: true };
    if (choice === "new" && folder) return { path: addDraft(store, folder, draft), isResumed: false };
    if (existsSync(path)) backUpDraft(path);
  }
  writeDraft(store, path, draft);
  return { path, isResumed: false };
}
