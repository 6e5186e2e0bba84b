// Where drafts are kept: mh-draft(5).

import { existsSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { Cancelled, UserError } from "../../base/errors.ts";
import { readDraftBytes, retireDraft } from "../../draft/draft-text.ts";
import { replaceFile } from "../../files/replace-file.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { MhFolder } from "../../store/mh-folder.ts";
import { decodeUserFile } from "../../text/charset.ts";
import { safeText } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, selectMessages } from "../core/selection.ts";
import type { DRAFT_FOLDER_SWITCHES } from "./switches.ts";

export type PlaceArguments = Arguments<keyof typeof DRAFT_FOLDER_SWITCHES>;

const READER_DRAFT_FOLDER = "drafts";

/** Undefined means the single file called `draft`. */
export function draftFolderName({ store, view }: CommandContext, args: PlaceArguments): string | undefined {
  const given = args.last("draftfolder", "nodraftfolder");
  return given ? given.value : store.profile.get("Draft-Folder") || (view && READER_DRAFT_FOLDER);
}

/** A draft that the user named: as in nmh, relative to the mail directory unless it starts with a dot. */
export function draftFilePath(store: MailStore, name: string): string {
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
  args: PlaceArguments,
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
  args: PlaceArguments,
  names: readonly string[],
): string {
  const [path, another] = existingDrafts(context, args, names);
  if (path === undefined || another) throw new UserError("only one draft at a time!");
  if (!existsSync(path)) throw new UserError(`there is no draft ${path}`);
  return path;
}

export function listFile({ out }: CommandContext, bytes: Buffer): void {
  out.write(safeText(decodeUserFile(bytes)));
}

/** Moves a draft into a folder, as an ordinary message. */
export function refileDraft(store: MailStore, path: string, folder: string): void {
  store.ensureFolder(folder).add(readDraftBytes(path));
  retireDraft(path);
}

export function writeDraft(store: MailStore, path: string, content: Uint8Array): void {
  replaceFile(path, content, store.profile.mode("Msg-Protect", 0o600));
}

/** What to do about a draft that is in the way: one of `choices`, after any listing. */
async function askDisposition(context: CommandContext, path: string, choices: string[]): Promise<string> {
  context.out.write(`Draft "${safeText(path)}" exists (${statSync(path).size} bytes).`);
  for (;;) {
    const answer = await context.ask("\nDisposition? ");
    const [word = "", folder] = answer?.trim().split(/\s+/) ?? ["quit"];
    const [choice, rival] = [...choices, "list", "refile", "quit"].filter((name) => name.startsWith(word));
    if (!choice || rival)
      context.out.write(`Options are: ${choices.join(", ")}, list, refile +folder, quit\n`);
    else if (choice === "quit") throw new Cancelled();
    else if (choice === "list") listFile(context, readDraftBytes(path));
    else if (choice !== "refile") return choice;
    else if (!folder) context.warn("refile needs a +folder");
    else {
      refileDraft(context.store, path, folder);
      return "replace";
    }
  }
}

export interface PlacedDraft {
  path: string;
  /** Whether the user chose to go on with a draft that was already there. */
  isResumed: boolean;
}

function addToFolder(folder: MhFolder, content: Uint8Array): PlacedDraft {
  const number = folder.add(content);
  folder.updateSequences((sequences) => {
    sequences.current = number;
  });
  return { path: folder.messagePath(number), isResumed: false };
}

/** Saves a new draft where the command line says, or in `file`. It never silently replaces another. */
export async function placeDraft(
  context: CommandContext,
  args: PlaceArguments,
  content: Uint8Array,
  file?: string,
): Promise<PlacedDraft> {
  const { store } = context;
  const folderName = file === undefined ? draftFolderName(context, args) : undefined;
  const folder = folderName === undefined ? undefined : store.ensureFolder(folderName);
  const spec = args.text("draftmessage") ?? "new";
  if (folder && spec === "new") return addToFolder(folder, content);

  let path = draftFilePath(store, file ?? "draft");
  if (folder)
    path = /^[1-9]\d*$/.test(spec) ? folder.messagePath(Number(spec)) : existingDraft(context, args, []);
  if (existsSync(path) && statSync(path).size > 0) {
    const choices = ["replace", ...(args.invokedAs === "comp" ? ["use"] : []), ...(folder ? ["new"] : [])];
    const choice = await askDisposition(context, path, choices);
    if (choice === "use") return { path, isResumed: true };
    if (choice === "new" && folder) return addToFolder(folder, content);
    if (existsSync(path)) retireDraft(path);
  }
  writeDraft(store, path, content);
  return { path, isResumed: false };
}
