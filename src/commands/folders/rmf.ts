import { lstatSync, readdirSync, rmdirSync, unlinkSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { attempt, Cancelled, UserError } from "../../base/errors.ts";
import { assertNotInEditor } from "../../mail/filing/edited-drafts.ts";
import { logRemoval, WHOLE_FOLDER } from "../../mail/filing/removal-log.ts";
import { type Folder, filesOf } from "../../store/folder.ts";
import { runHookForEach } from "../../store/hooks.ts";
import { messageNumberOf } from "../../store/listing.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { BACKUP_PREFIX } from "../../store/mh-folder.ts";
import { privateSequenceOf } from "../../store/sequence-file.ts";
import { safeLine } from "../../text/safe.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { readerView } from "../core/selection.ts";
import { currentName } from "./folder-names.ts";

/** `@` is the link that repl and dist make to the message being answered. */
function belongsToMh(name: string): boolean {
  return (
    messageNumberOf(name) !== undefined ||
    name === "@" ||
    name.startsWith(".") ||
    name.startsWith(BACKUP_PREFIX)
  );
}

function forgetPrivateSequences(store: MailStore, path: string): void {
  store.context.update((entries) => {
    for (const key of entries.keys()) if (privateSequenceOf(key)?.folderPath === path) entries.delete(key);
  });
}

/** Removes the messages, and the directory if nothing else is in it. Returns whether it did that too. */
async function removeFolder({ pacer, warn }: CommandContext, { name, path }: Folder): Promise<boolean> {
  const entries = attempt(`read folder ${path}`, () => readdirSync(path, { withFileTypes: true }));
  let isEmpty = true;
  for (const [done, entry] of entries.entries()) {
    if (belongsToMh(entry.name) && !entry.isDirectory()) {
      const file = join(path, entry.name);
      attempt(`remove ${file}`, () => unlinkSync(file));
    } else {
      warn(`file "${name}/${entry.name}" not deleted`);
      isEmpty = false;
    }
    if (pacer.due) await pacer.pause({ label: "Removing", done, total: entries.length });
  }
  if (isEmpty)
    attempt(`remove ${path}`, () => (lstatSync(path).isSymbolicLink() ? unlinkSync(path) : rmdirSync(path)));
  else warn(`folder +${name} not removed`);
  return isEmpty;
}

/** Goes to the parent of a folder that has gone, or else to the inbox. */
function leave(context: CommandContext, name: string): void {
  const { store, out, view } = context;
  const next = name.includes("/") && !isAbsolute(name) ? dirname(name) : store.inboxName;
  if (view) {
    if (name === currentName(context)) view.goTo(store.ensureFolder(`+${next}`));
    view.announce(`Removed +${name}.`);
  } else if (store.currentFolderName() !== next) {
    store.setCurrentFolder(next);
    out.write(`[+${safeLine(next)} now current]\n`);
  }
}

export const rmf = defineCommand({
  summary: "Remove a folder and its messages, for good.",
  usage: "[+folder]",
  completes: "folder",
  switches: {
    interactive: { negatable: true, help: "ask first; the default if no folder is given" },
  },
  async run(context, args) {
    const { store, openFolder } = context;
    if (args.words.length > 0) throw new UserError(`expected +folder, but found ${args.words[0]}`);
    const given = args.folder ?? `+${openFolder ? filesOf(openFolder).name : store.currentFolderName()}`;
    const name = store.folderName(given);
    const path = store.folderPath(given);
    if (path === store.root) throw new UserError("the mail directory itself is not a folder to remove");
    const inReader = readerView(context) !== undefined;
    const asks = inReader || (context.interactive && (args.flag("interactive") ?? args.folder === undefined));
    const folder = store.hasFolder(given) ? store.folder(given) : undefined;
    if (!folder || folder.readOnly) {
      forgetPrivateSequences(store, path);
      context.warn(`folder +${name} ${folder ? "is read-only" : "does not exist"}, so it is only forgotten`);
      return;
    }
    assertNotInEditor(context, folder);
    if (asks) {
      const question = `Remove folder "${name}" and its messages (${folder.numbers().size}) for good?`;
      if (!(await context.confirm(question))) throw new Cancelled();
    }
    await runHookForEach(context, "del", folder, folder.numbers());
    logRemoval(store, name, WHOLE_FOLDER);
    const isGone = await removeFolder(context, folder);
    forgetPrivateSequences(store, path);
    if (isGone) leave(context, name);
  },
});
