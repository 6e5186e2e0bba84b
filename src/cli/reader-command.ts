import { existsSync } from "node:fs";
import { UserError } from "../base/errors.ts";
import type { Arguments } from "../commands/core/arguments.ts";
import { type Command, defineCommand } from "../commands/core/command.ts";
import type { CommandContext } from "../commands/core/context.ts";
import { formatChoice } from "../commands/core/format-switches.ts";
import { layoutOf, orderOf, READER_SWITCHES } from "../commands/core/reader-switches.ts";
import { chooseFolder, selectMessages } from "../commands/core/selection.ts";
import type { Folder } from "../store/folder.ts";
import type { MailStore } from "../store/mail-store.ts";
import { BadMessageList } from "../store/message-spec.ts";
import { isTerminal } from "./standard-output.ts";

/** Shows progress on the shell's own line, since the full screen has not opened yet. */
async function openPacked(store: MailStore, path: string): Promise<Folder> {
  const { openPackedFolder } = await import("../store/packed/open.ts");
  const { withProgress } = await import("./progress-line.ts");
  return withProgress((pacer) => openPackedFolder(store, path, pacer));
}

/** Falls back on the inbox if the current folder no longer exists. */
async function startingFolder(context: CommandContext, args: Arguments): Promise<Folder> {
  const { store } = context;
  const file = args.text("file");
  if (file !== undefined && args.folder) throw new UserError('"+folder" not allowed with -file');
  if (file !== undefined) return openPacked(store, file);
  if (args.folder || store.hasFolder(`+${store.currentFolderName()}`))
    return chooseFolder(context, args.folder);
  const inbox = `+${store.inboxName}`;
  if (store.hasFolder(inbox) || (await context.confirm(`Create folder "${store.folderPath(inbox)}"?`))) {
    return store.ensureFolder(inbox);
  }
  throw new UserError("there is no folder to open");
}

function startingMessage(context: CommandContext, folder: Folder, words: string[]): number | undefined {
  if (words.length === 0) return undefined;
  try {
    return selectMessages(context, folder, words, "cur").numbers.first;
  } catch (error) {
    const [word = ""] = words;
    if (!(error instanceof BadMessageList) || error.spec !== word) throw error;
    throw new UserError(`${word} is no command or message; "tmh help" lists the commands`);
  }
}

export const readerCommand: Command = defineCommand({
  summary: 'Open the full-screen reader. "tmh COMMAND ..." runs one MH command, and "tmh help" lists them.',
  usage: "[+folder] [msg]",
  switches: {
    ...READER_SWITCHES,
    file: {
      argument: "file",
      shortest: 2,
      completes: "file",
      help: "open an mbox or MMDF file, or a Maildir",
    },
    demo: { help: "open a throwaway copy of a sample mailbox" },
  },
  worksWithoutProfile: true,
  async run(shell, args) {
    if (!isTerminal(0) || !isTerminal(1)) {
      throw new UserError('the reader needs a terminal; "tmh scan" and "tmh msh" work without one');
    }
    const { Capabilities } = await import("../ui/terminal/capabilities.ts");
    // This refuses a terminal that cannot draw, before the user is asked anything.
    const capabilities = new Capabilities(shell.store.env, shell.store.utf8);
    const isFirstRun = args.flag("demo") || !existsSync(shell.store.profile.path);
    const store = isFirstRun
      ? await (await import("./first-run.ts")).runFirstTime(shell, args.flag("demo"))
      : shell.store;
    if (!store) return;
    const context = { ...shell, store };
    const folder = await startingFolder(context, args);
    const { runReader } = await import("../ui/app.ts");
    await runReader(store, capabilities, {
      folder,
      order: orderOf(args),
      layout: layoutOf(args),
      theme: args.wasTyped("theme") ? args.text("theme") : undefined,
      editPane: args.wasTyped("editpane") ? args.flag("editpane") : undefined,
      pictures: args.flag("pictures"),
      number: startingMessage(context, folder, args.words),
      format: args.wasTyped("form", "format") ? formatChoice(args) : undefined,
    });
  },
});
