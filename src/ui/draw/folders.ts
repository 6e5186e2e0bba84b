import { safeLine } from "../../text/safe.ts";
import { fitToWidth, textWidth, truncateToWidth } from "../../text/width.ts";
import type { Reader } from "../reader.ts";
import type { TreeRow } from "../state/folder-tree.ts";
import { clamp } from "../state/motion.ts";
import { type StyledLine, span } from "../styled-line.ts";
import type { Drawing, Size } from "../terminal/pane.ts";
import { theme } from "../theme.ts";
import { tailFitting } from "./prompt.ts";

const MIN_COLUMNS_FOR_PANE = 100;
const NARROW_SIDEBAR_WIDTH = 26;

/** 0 if the window is too narrow. It ignores the folder names, which load after the first frame. */
export function folderPaneWidth(columns: number): number {
  return columns < MIN_COLUMNS_FOR_PANE ? 0 : clamp(Math.floor(columns / 6.5), 17, 28);
}

/** The width of the folder pane while it has the focus, when even a narrow window shows it. */
export function sidebarWidth(columns: number): number {
  return folderPaneWidth(columns) || Math.min(columns, NARROW_SIDEBAR_WIDTH);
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

function markerOf({ isFolded }: TreeRow): string {
  if (isFolded === undefined) return " ";
  return isFolded ? "▸" : "▾";
}

function drawRow(row: TreeRow, width: number, cursor: TreeRow | undefined): StyledLine {
  const { label, depth, unseen, isOpen, isHeading } = row;
  const count = unseen > 0 ? ` ${unseen} ` : " ";
  const start = " ".repeat(Math.min(depth, Math.floor(width / 3))) + markerOf(row);
  const text = start + fitFolderName(label, Math.max(0, width - start.length - count.length)) + count;
  const style = { ...(unseen > 0 && theme.unseen), ...(isHeading && theme.account) };
  if (cursor ? row === cursor : isOpen) return [span(text, { ...style, ...theme.cursor })];
  return [span(text, { ...style, underline: isOpen })];
}

/** With no cursor, the open folder is highlighted in its place. */
export function drawTree(rows: readonly TreeRow[], { width, height }: Size, cursor?: TreeRow): Drawing {
  const lines = Array.from({ length: height }, (_, index): StyledLine => {
    const row = rows[index];
    return [
      ...(row ? drawRow(row, width - 1, cursor) : [span(" ".repeat(width - 1))]),
      span("│", theme.border),
    ];
  });
  return { lines };
}

export function treeRowsOf({ folderTree, lists, open, unseenByFolder, unseenBySearch }: Reader): TreeRow[] {
  const { name } = lists.folder;
  return folderTree.rows({
    folders: new Map(unseenByFolder).set(name, lists.folderList.unseen.size),
    searches: unseenBySearch,
    open: { folder: open === lists.folderList ? name : undefined, savedSearch: open.savedSearch },
  });
}

/** The folder pane beside the list. It centres the open folder until the user scrolls with the wheel. */
export class FolderPane {
  private scrollOffset = 0;
  private visible: TreeRow[] = [];

  constructor(private readonly reader: Reader) {}

  layOut({ height }: Size): void {
    const all = treeRowsOf(this.reader);
    const centred = all.findIndex(({ isOpen }) => isOpen) - Math.floor(height / 2);
    const defaultTop = clamp(centred, 0, all.length - height);
    const top = clamp(defaultTop + this.scrollOffset, 0, all.length - height);
    this.scrollOffset = top - defaultTop;
    this.visible = all.slice(top, top + height);
  }

  draw(size: Size): Drawing {
    return drawTree(this.visible, size);
  }

  scroll(rows: number): void {
    this.scrollOffset += rows;
  }

  /** A click on a heading or a marker folds or unfolds. Otherwise this returns the command line to run. */
  click(row: number, column: number): string | undefined {
    const chosen = this.visible[row];
    if (!chosen) return undefined;
    if (chosen.isFolded !== undefined && (!chosen.line || column <= chosen.depth)) {
      this.reader.folderTree.setFolded(chosen.id, !chosen.isFolded);
      return undefined;
    }
    if (chosen.isOpen && !chosen.isFolded) return undefined;
    this.scrollOffset = 0;
    return chosen.line;
  }
}
