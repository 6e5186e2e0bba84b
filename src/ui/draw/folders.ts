import { safeLine } from "../../text/safe.ts";
import { fitToWidth, textWidth } from "../../text/width.ts";
import { type Line, span } from "../line.ts";
import { clamp } from "../state/motion.ts";
import type { Drawing, Size } from "../terminal/pane.ts";
import { theme } from "../theme.ts";

export interface FolderRow {
  name: string;
  unseen: number;
  isOpen: boolean;
}

const MIN_COLUMNS_FOR_PANE = 100;

/** 0 if the window is too narrow for the folder pane. It does not depend on the names, which come later. */
export function folderPaneWidth(columns: number): number {
  return columns < MIN_COLUMNS_FOR_PANE ? 0 : clamp(Math.floor(columns / 6.5), 17, 28);
}

/** The end of a nested name tells more than its start. */
function shorten(name: string, columns: number): string {
  const characters = [...name];
  if (textWidth(name) <= columns || !name.includes("/")) return name;
  while (characters.length > 0 && textWidth(characters.join("")) >= columns) characters.shift();
  return `…${characters.join("")}`;
}

function drawRow({ name, unseen, isOpen }: FolderRow, width: number): Line {
  const count = unseen > 0 ? ` ${unseen} ` : " ";
  const room = Math.max(0, width - 1 - count.length);
  const text = ` ${fitToWidth(shorten(safeLine(name), room), room)}${count}`;
  return [span(text, { bold: unseen > 0, inverse: isOpen })];
}

export function drawFolders(rows: readonly FolderRow[], { width, height }: Size): Drawing {
  const lines = Array.from({ length: height }, (_, index): Line => {
    const row = rows[index];
    return [...(row ? drawRow(row, width - 1) : [span(" ".repeat(width - 1))]), span("│", theme.faint)];
  });
  return { lines };
}
