import { decodedLine } from "../../header/encoded-words.ts";
import { NO_SUBJECT } from "../../header/subject.ts";
import type { Folder } from "../../store/folder.ts";
import { readHead } from "../../store/message.ts";
import { assertInPlace, type MessageRef, readAt, referToFile } from "../../store/reference.ts";
import type { ReaderContext } from "../context.ts";
import type { OpenDraft } from "../reader.ts";
import { menuScreen } from "../screens/menu-screen.ts";
import { Menu } from "../state/menu.ts";
import { fitLine, type StyledLine, span } from "../styled-line.ts";
import { theme } from "../theme.ts";

const ADDRESSEE_COLUMNS = 28;

interface KeptDraft {
  reference: MessageRef;
  to: string;
  subject: string;
}

function keptDraft(folder: Folder, number: number): KeptDraft {
  const header = readAt({ folder, number }, (message) => readHead(message).header);
  const value = (name: string): string => decodedLine(header?.get(name) ?? "").trim();
  return {
    reference: referToFile(folder, number),
    to: value("to") || value("resent-to"),
    subject: value("subject"),
  };
}

function describe({ reference, to, subject }: KeptDraft): StyledLine {
  return [
    span(`${String(reference.number).padStart(4)}  `, theme.faint),
    ...fitLine([span(to || "(no recipient)")], ADDRESSEE_COLUMNS),
    span(`  ${subject || NO_SUBJECT}`),
  ];
}

/** A menu of drafts, from which the user resumes one. */
function openDraftMenu<Item>(
  { screens }: ReaderContext,
  title: string,
  items: readonly Item[],
  describeItem: (item: Item) => StyledLine,
  resume: (context: ReaderContext, item: Item) => Promise<void> | void,
): void {
  const menu = new Menu(items);
  const run = (context: ReaderContext): Promise<void> | void => {
    screens.close(screen);
    return resume(context, menu.chosen);
  };
  const screen = menuScreen(title, "drafts", menu, describeItem, [{ name: "resume", label: "resume", run }]);
  screens.open(screen);
}

function describeOpen({ subject, signalEditor }: OpenDraft): StyledLine {
  return [span((signalEditor ? "in the editor" : "to review").padEnd(15), theme.faint), span(subject)];
}

/** Its editor may have ended since the menu was made. */
function showOpen(context: ReaderContext, { path }: OpenDraft): Promise<void> | void {
  return context.reader.openDrafts.find((draft) => draft.path === path)?.show(context.view);
}

/** Open drafts come before kept ones. In the draft folder it takes the draft under the cursor. */
export async function resumeDraft(context: ReaderContext): Promise<void> {
  const { store, reader } = context;
  const name = `+${store.draftFolderName}`;
  const folder = store.hasFolder(name) ? store.folder(name) : undefined;
  const cursor = folder?.path === context.openFolder?.path ? context.view.cursor : undefined;
  const isWanted = ({ path }: OpenDraft): boolean => !cursor || path === folder?.files?.messagePath(cursor);
  const open = reader.openDrafts.filter(isWanted);
  if (open.length > 1) return openDraftMenu(context, "Open drafts", open, describeOpen, showOpen);
  if (open[0]) return open[0].show(context.view);
  if (!folder || cursor || folder.numbers().size < 2) return context.runLine("comp -use");

  const newestFirst = folder.numbers().toArray().reverse();
  const kept = newestFirst.map((number) => keptDraft(folder, number));
  openDraftMenu(context, "Kept drafts", kept, describe, ({ runLine }, { reference }) => {
    assertInPlace(reference);
    return runLine(`comp -use ${reference.number}`);
  });
}
