// The folder pane while it has the focus.

import type { ReaderContext } from "../context.ts";
import { drawTree, treeRowsOf } from "../draw/folders.ts";
import type { Reader } from "../reader.ts";
import type { TreeRow } from "../state/folder-tree.ts";
import { clamp, type Motion, rowsOf, scrollTo } from "../state/motion.ts";
import type { Pane } from "../terminal/pane.ts";
import type { Area, Screen, ScreenAction } from "./screen.ts";

export class FolderScreen implements Screen {
  readonly title = "Folders";
  readonly isSidebar = true;
  readonly section = "folders";
  readonly actions: ScreenAction[] = [
    { name: "open", label: "open", run: (context) => this.open(context) },
    { name: "fold", label: "fold", run: () => this.toggle() },
    { name: "left", run: () => this.foldOrGoUp() },
    { name: "right", run: (context) => this.unfoldOrOpen(context) },
  ];
  /** Rows come and go as folders do, so the cursor is kept by its row's id. */
  private cursorId: string | undefined;
  private rows: TreeRow[];
  private top = 0;
  private height = 1;

  constructor(private readonly reader: Reader) {
    this.rows = treeRowsOf(reader);
  }

  panes(area: Area): Pane[] {
    const layOut: Pane["layOut"] = ({ height }) => {
      this.rows = treeRowsOf(this.reader);
      this.height = height;
      this.top = scrollTo(this.index, this.top, height, this.rows.length);
    };
    return [
      {
        bounds: { ...area, left: 0 },
        layOut,
        draw: (size) => drawTree(this.rows.slice(this.top), size, this.chosen),
        onClick: (row) => this.moveTo(this.top + row),
        onWheel: (rows) => this.moveTo(this.index + rows),
      },
    ];
  }

  move(motion: Motion): void {
    this.moveTo(this.index + rowsOf(motion, this.height));
  }

  private get index(): number {
    const index = this.rows.findIndex(({ id }) => id === this.cursorId);
    return Math.max(0, index < 0 ? this.rows.findIndex(({ isOpen }) => isOpen) : index);
  }

  private get chosen(): TreeRow | undefined {
    return this.rows[this.index];
  }

  private moveTo(index: number): void {
    this.cursorId = this.rows[clamp(index, 0, this.rows.length - 1)]?.id;
  }

  private async open(context: ReaderContext): Promise<void> {
    const line = this.chosen?.line;
    if (line === undefined) return this.toggle();
    context.screens.close(this);
    await context.runLine(line);
  }

  private toggle(): void {
    const { chosen } = this;
    if (chosen?.isFolded === undefined) return;
    this.cursorId = chosen.id;
    this.reader.folderTree.setFolded(chosen.id, !chosen.isFolded);
  }

  private foldOrGoUp(): void {
    if (this.chosen?.isFolded === false) this.toggle();
    else this.cursorId = this.chosen?.parentId ?? this.cursorId;
  }

  private async unfoldOrOpen(context: ReaderContext): Promise<void> {
    if (this.chosen?.isFolded) this.toggle();
    else if (this.chosen?.line !== undefined) await this.open(context);
  }
}
