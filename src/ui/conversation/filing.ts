// On a conversation's page, archiving and deleting take the conversation, and not only the current message.
import { UserError } from "../../base/errors.ts";
import { firstAddress } from "../../header/address-parser.ts";
import type { UndoStep } from "../../mail/filing/undo.ts";
import type { FolderMessages } from "../../mail/lists/source.ts";
import { headerOrEmpty } from "../../search/headers.ts";
import { locate } from "../../store/locate.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { MessageRef } from "../../store/reference.ts";
import { User } from "../../store/user.ts";
import { AccountFolders } from "../../sync/account-folders.ts";
import type { ReaderContext } from "../context.ts";
import type { ConversationPage } from "./page.ts";

export type ConversationAction = "archive" | "delete";

/** Neither action touches sent mail or another account's. Archiving also leaves what is filed elsewhere. */
function groupsToFile(
  { store }: ReaderContext,
  page: ConversationPage,
  action: ConversationAction,
): FolderMessages[] {
  const folders = new AccountFolders(store);
  const user = new User(store);
  const origin = page.start.folder.name;
  const isIn = (name: string, role: "inbox" | "sent" | "archive"): boolean =>
    name === folders.specialFor(origin, role);
  // An Fcc may name any folder, so one that holds only the user's own messages counts as sent mail too.
  const isSentMail = ({ folder, numbers }: FolderMessages): boolean => {
    if (isIn(folder.name, "inbox") || isIn(folder.name, "archive")) return false;
    const isMine = (number: number): boolean =>
      user.isMine(firstAddress(headerOrEmpty(folder.message(number)).get("from") ?? ""));
    return isIn(folder.name, "sent") || numbers.toArray().every(isMine);
  };
  return page.open.source.groupByFolder(page.open.list.listed).filter((group) => {
    const { name } = group.folder;
    if (folders.ownerOf(name) !== folders.ownerOf(origin) && !isIn(name, "inbox") && !isIn(name, "archive"))
      return false;
    if (group.folder.backups || isSentMail(group)) return false;
    return action === "delete" || isIn(name, "inbox") || (name === origin && !isIn(name, "archive"));
  });
}

/** Undo would go to the folder of the conversation's first message, which the user may never have opened. */
function returnToStartOnUndo(steps: readonly UndoStep[], start: MessageRef): void {
  for (const step of steps) {
    const { revert } = step;
    step.revert = async (context) => {
      const first = await revert.call(step, context);
      return (await locate([start], context.pacer))[0] ?? first;
    };
  }
}

/** Runs a command with the conversation as its selection, and then goes back to the list under the page. */
export async function fileConversation(
  context: ReaderContext,
  page: ConversationPage,
  action: ConversationAction,
  run: () => Promise<unknown>,
): Promise<void> {
  const { reader } = context;
  const { open } = page;
  const groups = groupsToFile(context, page, action);
  const entries = groups.reduce((all, group) => all.union(open.source.entriesOf(group)), NumberSet.empty);
  if (entries.size === 0)
    throw new UserError(
      `nothing to ${action}: the conversation has only mail that is sent, filed or deleted`,
    );
  const staying = open.source.groupByFolder(open.list.listed.minus(entries));
  const steps = reader.undoSteps.length;
  open.select(entries);
  try {
    await run();
  } finally {
    open.select(NumberSet.empty);
  }
  open.refresh();
  if (reader.undoSteps.length === steps && open.list.listed.intersect(entries).size > 0) return;
  returnToStartOnUndo(reader.undoSteps.slice(steps), page.start);
  reader.lists.close(open);
  reader.open.refresh();
  if (action === "delete" && staying.length > 0)
    context.say(`What is in ${staying.map(({ folder }) => `+${folder.name}`).join(", ")} stays.`);
}
