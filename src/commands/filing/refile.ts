import { join, resolve } from "node:path";
import { Cancelled, UserError } from "../../base/errors.ts";
import { pinMessages } from "../../mail/filing/pinned-messages.ts";
import { Refile, refileFiles } from "../../mail/filing/refiling.ts";
import type { FolderFiles } from "../../store/folder.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, readerView, recordUse, selectMessages } from "../core/selection.ts";
import { openOrCreateFolder } from "../folders/create-folder.ts";
import { REMOVAL_SWITCHES, removalMethod } from "./removal-switches.ts";

/** Offers to create those that are missing. */
async function destinations(
  context: CommandContext,
  args: Arguments,
  source?: string,
): Promise<FolderFiles[]> {
  const folders: FolderFiles[] = [];
  for (const name of args.folders) folders.push(await openOrCreateFolder(context, name, undefined, source));
  return folders;
}

/** Filing into another account uploads the mail to that account's server. */
async function confirmOtherAccount(
  context: CommandContext,
  source: string,
  targets: FolderFiles[],
): Promise<void> {
  const { AccountFolders } = await import("../../sync/account-folders.ts");
  const { accountHolding } = await import("../../sync/filing.ts");
  const folders = AccountFolders.ignoringErrors(context.store);
  const own = folders.ownerOf(source);
  for (const { name } of targets) {
    const other = folders.ownerOf(name) ?? accountHolding(context.store, name);
    if (!own || !other || other.name === own.name) continue;
    if (
      !(await context.confirm(`+${name} is on ${other.name}, and this is ${own.name}'s mail. File it there?`))
    )
      throw new Cancelled();
  }
}

function draftPath({ store }: CommandContext): string {
  const draftFolder = store.profile.get("Draft-Folder");
  if (!draftFolder) return join(store.root, "draft");
  const folder = store.folder(draftFolder);
  const { current } = folder.sequences();
  if (current === undefined) throw new UserError(`no cur message in +${folder.name}`);
  return folder.messagePath(current);
}

async function fromFiles(context: CommandContext, args: Arguments): Promise<void> {
  if (args.words.length > 0 || args.last("src")) throw new UserError("use -file or some messages, not both");
  const given = args.texts("file").map((file) => resolve(context.store.expandHome(file)));
  const paths = args.flag("draft") ? [...given, draftPath(context)] : given;
  const method = args.flag("link") ? undefined : removalMethod(context, args);
  const done = await refileFiles(context, paths, await destinations(context, args), method);
  context.view?.announce(`${done}.`);
}

/** Says what a move means for the servers. Outside the reader it says only what becomes of a server's copy. */
async function reportServerCopy(
  context: CommandContext,
  source: string,
  targets: FolderFiles[],
): Promise<void> {
  const { serverCopyNotice, uploadNotice } = await import("../../sync/filing.ts");
  const { store, view } = context;
  const names = targets.map(({ name }) => name);
  const notice = serverCopyNotice(store, source, names) ?? (view && uploadNotice(store, source, names));
  if (notice && view) view.announce(`${notice}.`);
  else if (notice) context.warn(notice.replace(/^T/, "t"));
}

async function fromFolder(context: CommandContext, args: Arguments): Promise<void> {
  const [source, rival] = args.texts("src");
  if (rival !== undefined) throw new UserError("only one source folder at a time!");
  const folder = chooseFolder(context, source);
  const selection = selectMessages(context, folder, args.words, "cur");
  const { numbers } = selection;
  // A Maildir, or a packed file that cannot be rewritten, can only be copied from.
  const copies = args.flag("link") || (folder.readOnly && !folder.files);
  if (!copies) folder.files?.assertWritable();
  const leavesSome = copies || numbers.size < folder.numbers().size;
  const pinned = await pinMessages(context, selection);
  const targets = await destinations(context, args, folder.name);
  if (readerView(context)) await confirmOtherAccount(context, folder.name, targets);
  const refile = new Refile(context, pinned, targets, {
    keepNumbers: args.flag("preserve"),
    // In the reader, filing a message must not mark it as read or unflag it.
    keepSequences: args.flag("retainsequences") ?? readerView(context) !== undefined,
  });
  const done = await (copies ? refile.copy() : refile.move(removalMethod(context, args)));
  recordUse(context, selection, { current: leavesSome ? numbers.last : undefined });
  if (copies && !args.flag("link") && !context.view) {
    context.warn(`${folder.name} is read-only, so it keeps its copy`);
  }
  context.view?.announce(`${done}.`);
  if (!copies && !folder.backups && context.interactive)
    await reportServerCopy(context, folder.name, targets);
}

export const refile = defineCommand({
  summary: "Move messages to other folders.",
  usage: "[msgs] +folder ...",
  switches: {
    draft: { help: "file the current draft" },
    link: { negatable: true, help: "leave the messages in their folder too" },
    preserve: { negatable: true, help: "keep each message's number, or take the next free one above it" },
    retainsequences: {
      negatable: true,
      help: "keep the messages in their sequences (the default in the reader)",
    },
    src: { argument: "+folder", completes: "folder", help: "the folder that the messages are in" },
    file: {
      argument: "file",
      completes: "file",
      help: "file a message that is in no folder; may be repeated",
    },
    ...REMOVAL_SWITCHES,
  },
  acrossFolders: {
    namesSource: (args) => args.last("src", "draft", "file") !== undefined,
    // Messages that are already in a destination stay there.
    filter(selections, args, { store }) {
      const paths = args.folders.map((name) => store.folderPath(name));
      const elsewhere = selections.filter(({ folder }) => !paths.includes(folder.path));
      return elsewhere.length > 0 ? elsewhere : selections;
    },
  },
  async run(context, args) {
    if (args.folders.length === 0) throw new UserError("no folder specified");
    await (args.last("file", "draft") ? fromFiles : fromFolder)(context, args);
  },
});
