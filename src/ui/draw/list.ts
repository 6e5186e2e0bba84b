import { explainOrThrow } from "../../base/errors.ts";
import type { Lister } from "../../mail/rows/lister.ts";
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
  version: number;
  lister: Lister;
  width: number;
}

function folderColumns({ open: { source }, lister, width }: RowInputs): number {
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
    const wanted: RowInputs = { open, version: open.version, lister, width };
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
    if (!inputs || index === undefined || inputs.version !== inputs.open.version) return false;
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
    const { list, source, height } = inputs.open;
    const reference = source.referenceOf(list.rows.at(index) ?? 0);
    const isCurrent = index === list.index;
    const key = [
      reference.folder.name,
      reference.number,
      reference.key,
      isCurrent,
      list.threadPrefix(index, inputs.width),
      index === inputs.open.top,
    ].join(" ");
    const line = this.cache.get(key) ?? formatRow(inputs, index);
    // LRU eviction: a Map iterates in insertion order.
    this.cache.delete(key);
    this.cache.set(key, line);
    if (this.cache.size > CACHED_PAGES * height) this.cache.delete(this.cache.keys().next().value ?? "");
    return line;
  }
}

function formatRow(inputs: RowInputs, index: number): StyledLine {
  const { open, lister, width } = inputs;
  const { folder, number } = open.source.locationOf(open.list.rows.at(index) ?? 0);
  const ownState = open.rowState(index, width);
  // The first row in view has no subject above it to repeat.
  const state = index === open.top ? { ...ownState, parent: undefined } : ownState;
  const columns = folderColumns(inputs);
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
