import type { Command, CommandTable } from "../../commands/core/command.ts";
import { helpFor } from "../../commands/prompt/help.ts";
import { commandTable } from "../../commands/table.ts";
import { composeReaderCommands } from "../compose/commands.ts";
import { onWholeConversation, readConversation } from "../conversation/commands.ts";
import { findCommands } from "../find/commands.ts";
import { acrossFolders } from "./across-folders.ts";
import type { KeyTraits, ReaderCommand } from "./command.ts";
import { archive, changeFolder, deleted, folderPane, junk, nextUnseen, refileTo } from "./folders.ts";
import { fold, nextThread, order, select, threads } from "./list.ts";
import { messageCommands } from "./message.ts";
import { jump, move, page, read } from "./navigation.ts";
import { fetch, pipe, shell } from "./programs.ts";
import { limit, search } from "./search.ts";
import { back, keys, layout, prompt, quit, redraw, suspend, theme, widen, workbench } from "./session.ts";
import { markRead, toggleUnseen } from "./unseen.ts";

export const readerCommands: ReadonlyMap<string, ReaderCommand> = new Map(
  Object.entries({
    ...findCommands,
    ...messageCommands,
    ...composeReaderCommands,
    archive: onWholeConversation(archive, "archive"),
    back,
    "change-folder": changeFolder,
    deleted,
    fetch,
    fold,
    "folder-pane": folderPane,
    jump,
    junk,
    keys,
    layout,
    limit,
    "mark-read": markRead,
    move,
    "next-thread": nextThread,
    "next-unseen": nextUnseen,
    order,
    page,
    pipe,
    prompt,
    quit,
    read,
    "read-conversation": readConversation,
    redraw,
    "refile-to": refileTo,
    search,
    select,
    shell,
    suspend,
    theme,
    threads,
    "toggle-unseen": toggleUnseen,
    widen,
    workbench,
  }),
);

function adaptedToReader(name: string, command: Command): Command {
  const spanning = acrossFolders(command);
  return name === "rmm" ? onWholeConversation(spanning, "delete") : spanning;
}

/** Every MH command but msh itself, and the reader's own. */
export const readerTable: CommandTable = {
  ...Object.fromEntries(
    Object.entries(commandTable)
      .filter(([name]) => name !== "msh")
      .map(([name, load]) => [name, async () => adaptedToReader(name, await load())]),
  ),
  ...Object.fromEntries([...readerCommands].map(([name, command]) => [name, async () => command])),
  help: async () => helpFor(readerTable),
};

export function traitsOf(line: string): Required<KeyTraits> {
  const { isReadOnly = false, onAnyScreen = false } = readerCommands.get(line.split(/\s/)[0] ?? "") ?? {};
  return { isReadOnly, onAnyScreen };
}
