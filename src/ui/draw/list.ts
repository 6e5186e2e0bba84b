import { explain } from "../../base/errors.ts";
import type { Lister, RowState } from "../../mail/rows/lister.ts";
import { fitLine, type Line, restyle, span } from "../line.ts";
import type { OpenFolder } from "../open-folder.ts";
import { parseSgr } from "../sgr.ts";
import type { Drawing, Size } from "../terminal/pane.ts";
import { theme } from "../theme.ts";

/** The column for the mark of a selected message. */
export const GUTTER = 1;

export function rowState({ list, unseen, sequences }: OpenFolder, index: number): RowState {
  return {
    current: index === list.index,
    unseen: unseen.has(list.rows[index] ?? 0),
    sequences,
    thread: list.threadPrefix(index),
  };
}

function formatRow(lister: Lister, open: OpenFolder, number: number, state: RowState, width: number): Line {
  try {
    return parseSgr(lister.line(open.folder, number, state, width));
  } catch (error) {
    const explanation = explain(error);
    if (explanation === undefined) throw error;
    return [span(`${number}  `), span(explanation, theme.error)];
  }
}

/** Draws the rows on the screen, and reads a message again only if its row may have changed. */
export class ListDrawer {
  private rows = new Map<string, Line>();
  private madeFrom: unknown[] = [];

  draw(open: OpenFolder, lister: Lister, { width, height }: Size): Drawing {
    const { list } = open;
    list.resize(height);
    if (list.rows.length === 0)
      return { lines: [[span(list.limit ? " Nothing matches." : " No messages.", theme.faint)]] };

    const inputs = [open, open.version, lister, width];
    const earlier = inputs.every((input, index) => input === this.madeFrom[index]) ? this.rows : undefined;
    this.madeFrom = inputs;
    this.rows = new Map();
    open.noteVisible(list.visibleRows);
    const lines = list.visibleRows.map((number, row) => {
      const state = rowState(open, list.top + row);
      const key = `${number} ${state.current} ${state.thread}`;
      const text = earlier?.get(key) ?? formatRow(lister, open, number, state, Math.max(1, width - GUTTER));
      this.rows.set(key, text);
      const mark = list.selection.has(number) ? span("▌", theme.selected) : span(" ");
      return [mark, ...(state.current ? restyle(fitLine(text, width - GUTTER), theme.cursor) : text)];
    });
    return { lines };
  }
}
