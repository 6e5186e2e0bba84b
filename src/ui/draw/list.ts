import { explainOrThrow } from "../../base/errors.ts";
import type { Lister, RowState } from "../../mail/rows/lister.ts";
import { type MessageLocation, readAt } from "../../store/reference.ts";
import { textWidth } from "../../text/width.ts";
import { parseSgr } from "../sgr.ts";
import type { ShownList } from "../state/shown-list.ts";
import { fitLine, restyle, type StyledLine, span } from "../styled-line.ts";
import type { Drawing, Size } from "../terminal/pane.ts";
import { theme } from "../theme.ts";
import { fitFolderName } from "./folders.ts";

/** The width of the selection indicator. */
export const GUTTER = 1;
/** The share of a row that a folder's name may take, in a list that spans folders. */
const FOLDER_SHARE = 1 / 7;
/** The size of the row cache: the visible page and its neighbours, with room to spare. */
const CACHED_PAGES = 6;

/** When any of these changes, the row cache is cleared. */
interface RowInputs {
  open: ShownList;
  /** Formats may show how old a message is. */
  minute: number;
  folderColumns: number;
  lister: Lister;
  width: number;
}

function folderColumns({ source }: ShownList, lister: Lister, width: number): number {
  if (!source.spansFolders || lister.format.components.has("folder")) return 0;
  const widest = Math.max(...source.folders.map(({ name }) => textWidth(name)));
  return Math.min(widest, Math.floor(width * FOLDER_SHARE));
}

/** Formats and caches the list's rows. Only `layOut` reads messages; `draw` does no I/O. */
export class ListLayout {
  private inputs: RowInputs | undefined;
  private readonly cache = new Map<string, StyledLine>();
  private visible: StyledLine[] = [];
  /** Rows of the neighbouring pages that are not formatted yet. */
  private prefetchQueue: number[] = [];

  layOut(open: ShownList, lister: Lister, { width, height }: Size): void {
    const wanted: RowInputs = {
      open,
      minute: Math.floor(Date.now() / 60_000),
      folderColumns: folderColumns(open, lister, width),
      lister,
      width,
    };
    open.fit(height);
    const isSame = Object.entries(wanted).every(
      ([name, value]) => this.inputs?.[name as keyof RowInputs] === value,
    );
    if (!isSame) this.cache.clear();
    this.inputs = wanted;
    this.visible = open.pageAt(open.top).map((_, row) => this.rowAt(wanted, open.top + row));

    const below = open.pageAt(open.top + height).map((_, row) => open.top + height + row);
    const above = open.pageAt(open.top - height).map((_, row) => open.top - 1 - row);
    this.prefetchQueue = [...below, ...above];
  }

  /** Formats one row of a neighbouring page. False if none is left. */
  prefetchRow(): boolean {
    const { inputs } = this;
    const index = this.prefetchQueue.shift();
    if (!inputs || index === undefined) return false;
    if (index < inputs.open.list.rows.length) this.rowAt(inputs, index);
    return true;
  }

  draw({ list, top }: ShownList, { width }: Size): Drawing {
    if (list.rows.length === 0)
      return { lines: [[span(list.limit ? " Nothing matches." : " No messages.", theme.faint)]] };
    const lines = this.visible.map((text, row) => {
      const isSelected = list.membersAt(top + row).some((entry) => list.selection.has(entry));
      const indicator = isSelected ? span("▌", theme.selected) : span(" ");
      return [
        indicator,
        ...(top + row === list.index ? restyle(fitLine(text, width - GUTTER), theme.cursor) : text),
      ];
    });
    return { lines };
  }

  private rowAt(inputs: RowInputs, index: number): StyledLine {
    const { open, width } = inputs;
    const { list, source, height, top } = open;
    const reference = source.referenceOf(list.rows.at(index) ?? 0);
    const ownState = open.rowState(index, width);
    // The first row in view has no subject above it to repeat.
    const state = index === top ? { ...ownState, parent: undefined } : ownState;
    const key = cacheKey(reference, state);
    const line = this.cache.get(key) ?? formatRow(inputs, reference, state);
    // LRU eviction: a Map iterates in insertion order.
    this.cache.delete(key);
    this.cache.set(key, line);
    if (this.cache.size > CACHED_PAGES * height) this.cache.delete(this.cache.keys().next().value ?? "");
    return line;
  }
}

/** All that a row's text depends on, besides the `RowInputs`. */
function cacheKey(location: MessageLocation, state: RowState): string {
  const { folder, number } = location;
  const { current, unseen, sequences, lastNumber, thread, parent } = state;
  const file = readAt(location, (message) => message.stat());
  const names = [...sequences.byName].flatMap(([name, { members }]) =>
    name !== "cur" && members.has(number) ? name : [],
  );
  return JSON.stringify([
    folder.path,
    number,
    file,
    current,
    unseen,
    names,
    lastNumber,
    thread,
    parent?.number,
  ]);
}

function formatRow(inputs: RowInputs, { folder, number }: MessageLocation, state: RowState): StyledLine {
  const { lister, width, folderColumns: columns } = inputs;
  const label =
    columns > 0
      ? [span(`${fitFolderName(folder.name, columns)} `, state.current ? theme.plain : theme.faint)]
      : [];
  const room = Math.max(1, width - GUTTER - (columns > 0 ? columns + 1 : 0));
  try {
    return [...label, ...parseSgr(lister.line(folder, number, state, room))];
  } catch (error) {
    return [...label, span(`${number}  `), span(explainOrThrow(error), theme.error)];
  }
}
