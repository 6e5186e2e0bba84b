import { decodedLine } from "../../compose/template/decoded-header.ts";
import type { Folder } from "../../store/folder.ts";
import { readHead } from "../../store/message.ts";
import { assertInPlace, type MessageRef, readAt, referToFile } from "../../store/reference.ts";
import type { ReaderContext } from "../context.ts";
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
    span(`  ${subject || "(no subject)"}`),
  ];
}

/** In the draft folder it takes the draft under the cursor. */
export async function resumeDraft(context: ReaderContext): Promise<void> {
  const { store, screens } = context;
  const name = `+${store.draftFolderName}`;
  const folder = store.hasFolder(name) ? store.folder(name) : undefined;
  const hasChoice = folder && folder.numbers().size > 1 && folder.path !== context.openFolder?.path;
  if (!hasChoice) return context.runLine("comp -use");

  const newestFirst = folder.numbers().toArray().reverse();
  const menu = new Menu(newestFirst.map((number) => keptDraft(folder, number)));
  const resume = async ({ runLine }: ReaderContext): Promise<void> => {
    const { reference } = menu.chosen;
    assertInPlace(reference);
    screens.close(screen);
    await runLine(`comp -use ${reference.number}`);
  };
  const screen = menuScreen("Kept drafts", menu, describe, [
    { key: "Enter", label: "resume", run: resume },
    { key: "e", run: resume },
  ]);
  screens.open(screen);
}
