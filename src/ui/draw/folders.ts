import { quoteWord } from "../../commands/prompt/syntax.ts";
import { safeLine } from "../../text/safe.ts";
import { fitToWidth, textWidth, truncateToWidth } from "../../text/width.ts";
import type { Reader } from "../reader.ts";
import { clamp } from "../state/motion.ts";
import { type StyledLine, span } from "../styled-line.ts";
import type { Drawing, Size } from "../terminal/pane.ts";
import { theme } from "../theme.ts";
import { tailFitting } from "./prompt.ts";

interface FolderRow {
  name: string;
  unseen: number;
  isOpen: boolean;
  /** The command line that opens it. */
  line?: string;
}

const MIN_COLUMNS_FOR_PANE = 100;

/** 0 if the window is too narrow. It ignores the folder names, which load after the first frame. */
export function folderPaneWidth(columns: number): number {
  return columns < MIN_COLUMNS_FOR_PANE ? 0 : clamp(Math.floor(columns / 6.5), 17, 28);
}

/** Pads or shortens a name to `columns`, with an ellipsis. A nested name keeps its last level. */
export function fitFolderName(name: string, columns: number): string {
  const safe = safeLine(name);
  if (textWidth(safe) <= columns || columns < 2) return fitToWidth(safe, columns);
  const lastLevel = safe.slice(Math.max(0, safe.lastIndexOf("/")));
  if (textWidth(lastLevel) < columns) return fitToWidth(`…${tailFitting(safe, columns - 1)}`, columns);
  const start = lastLevel === safe ? safe : `…${lastLevel}`;
  return fitToWidth(`${truncateToWidth(start, columns - 1)}…`, columns);
}

function drawRow({ name, unseen, isOpen }: FolderRow, width: number): StyledLine {
  const count = unseen > 0 ? ` ${unseen} ` : " ";
  const room = Math.max(0, width - 1 - count.length);
  const text = ` ${fitFolderName(name, room)}${count}`;
  return [span(text, { bold: unseen > 0, inverse: isOpen })];
}

/** Every folder, and then the saved searches. */
function rowsOf({ lists, open, unseenByFolder, unseenBySearch }: Reader): FolderRow[] {
  const counts = new Map(unseenByFolder).set(lists.folder.name, lists.folderList.unseen.size);
  const folders = [...counts].map(([name, unseen]) => ({
    name,
    unseen,
    isOpen: open === lists.folderList && name === lists.folder.name,
    line: `change-folder ${quoteWord(`+${name}`)}`,
  }));
  const searches = [...unseenBySearch].map(([name, unseen]) => ({
    name,
    unseen,
    isOpen: name === open.savedSearch,
    line: `search-all -saved ${quoteWord(name)}`,
  }));
  return searches.length > 0 ? [...folders, { name: "", unseen: 0, isOpen: false }, ...searches] : folders;
}

/** The folder pane. It centres the open folder until the user scrolls with the wheel. */
export class FolderPane {
  private scrollOffset = 0;
  private visible: FolderRow[] = [];

  layOut(reader: Reader, { height }: Size): void {
    const all = rowsOf(reader);
    const centred = all.findIndex(({ isOpen }) => isOpen) - Math.floor(height / 2);
    const defaultTop = clamp(centred, 0, all.length - height);
    const top = clamp(defaultTop + this.scrollOffset, 0, all.length - height);
    this.scrollOffset = top - defaultTop;
    this.visible = all.slice(top, top + height);
  }

  draw({ width, height }: Size): Drawing {
    const lines = Array.from({ length: height }, (_, index): StyledLine => {
      const row = this.visible[index];
      return [...(row ? drawRow(row, width - 1) : [span(" ".repeat(width - 1))]), span("│", theme.faint)];
    });
    return { lines };
  }

  scroll(rows: number): void {
    this.scrollOffset += rows;
  }

  /** The command line that a click on a row runs, if any. */
  choose(row: number): string | undefined {
    const chosen = this.visible[row];
    if (!chosen?.line || chosen.isOpen) return undefined;
    this.scrollOffset = 0;
    return chosen.line;
  }
}
