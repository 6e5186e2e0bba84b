import type { Rendering } from "../../picture/ipc.ts";
import { lineWidth } from "../styled-line.ts";
import type { Capabilities } from "./capabilities.ts";
import type { Segment } from "./pane.ts";
import {
  iterm2Row,
  kittyDelete,
  kittyPlace,
  kittyTransmit,
  type Placement,
  sixelRows,
} from "./picture-escapes.ts";

/** Sixel and iTerm2's protocol send a picture again whenever it moves, so they wait for scrolling to pause. */
const SCROLL_PAUSE_MS = 80;

type Rows = readonly (readonly Segment[])[];

/** The last row is left out, because a picture there would scroll the screen. */
function placementsIn(rows: Rows): Placement[] {
  const placements = new Map<Rendering, Placement>();
  for (const [y, segments] of rows.slice(0, -1).entries()) {
    for (const { x, line } of segments) {
      const index = line.findIndex(({ style }) => style.picture);
      const { text, style } = line[index] ?? {};
      // A picture that was made for a wider pane has been cut short, and waits for its new size.
      if (!style?.picture || text?.length !== style.picture.rendering.columns) continue;
      const { rendering, row } = style.picture;
      const above = placements.get(rendering);
      if (above) above.rows++;
      else
        placements.set(rendering, {
          rendering,
          firstRow: row,
          rows: 1,
          x: x + lineWidth(line.slice(0, index)),
          y,
        });
    }
  }
  return [...placements.values()];
}

function screenRowsOf({ y, rows }: Placement): number[] {
  return Array.from({ length: rows }, (_, offset) => y + offset);
}

function isSame(placement: Placement, other: Placement | undefined): boolean {
  return (Object.keys(placement) as (keyof Placement)[]).every((key) => placement[key] === other?.[key]);
}

function isKitty({ rendering }: Placement): boolean {
  return rendering.encoding.protocol === "kitty";
}

/** Draws pictures over the blank cells that were left for them, and takes them away again. */
export class PicturePainter {
  /** Those of the last frame, whether or not they have been drawn yet. */
  private placements: Placement[] = [];
  private isDrawn = true;
  private scrolling: NodeJS.Timeout | undefined;
  /** The pictures whose data kitty holds. */
  private readonly kittyIds = new Map<Rendering, number>();
  private lastKittyId = 1;

  constructor(
    private readonly terminal: Capabilities,
    private readonly needsFrame: () => void,
  ) {}

  /** `staleRows` must be painted again, which erases the pictures in them, and `escapes` written after that. */
  update(
    rows: Rows,
    isRepainted: (y: number) => boolean,
  ): { staleRows: ReadonlySet<number>; escapes: string } {
    const before = this.placements;
    const wanted = placementsIn(rows);
    const hasMoved =
      wanted.length !== before.length || wanted.some((placement, at) => !isSame(placement, before[at]));
    const isDisturbed = hasMoved || before.flatMap(screenRowsOf).some(isRepainted);
    this.placements = wanted;
    // kitty keeps its pictures apart from the text. The others' are part of the cells.
    const inCells = before.filter((placement) => !isKitty(placement));
    const staleRows = new Set(isDisturbed && this.isDrawn ? inCells.flatMap(screenRowsOf) : []);
    if (isDisturbed) this.isDrawn = false;

    const mustWait = this.scrolling !== undefined && !wanted.every(isKitty);
    if (isDisturbed && inCells.length > 0) this.noteScrolling();
    if (this.isDrawn || mustWait) return { staleRows, escapes: "" };
    this.isDrawn = true;
    return {
      staleRows,
      escapes: this.deleteUnplaced() + wanted.map((placement) => this.draw(placement)).join(""),
    };
  }

  /** What to write before the screen is cleared or given back. */
  removeAll(): string {
    this.placements = [];
    return this.deleteUnplaced();
  }

  private noteScrolling(): void {
    clearTimeout(this.scrolling);
    this.scrolling = setTimeout(() => {
      this.scrolling = undefined;
      if (!this.isDrawn) this.needsFrame();
    }, SCROLL_PAUSE_MS);
  }

  private deleteUnplaced(): string {
    let escapes = "";
    for (const [rendering, id] of this.kittyIds) {
      if (this.placements.some((placement) => placement.rendering === rendering)) continue;
      this.kittyIds.delete(rendering);
      escapes += kittyDelete(id);
    }
    return escapes;
  }

  private draw(placement: Placement): string {
    const { rendering, firstRow, rows, x, y } = placement;
    const { encoding } = rendering;
    const moveDown = (offset: number): string => this.terminal.escape("cup", y + offset, x);
    switch (encoding.protocol) {
      case "kitty": {
        const known = this.kittyIds.get(rendering);
        const id = known ?? ++this.lastKittyId;
        this.kittyIds.set(rendering, id);
        return (known ? "" : kittyTransmit(id, encoding.base64Png)) + moveDown(0) + kittyPlace(id, placement);
      }
      case "iterm2":
        return encoding.base64PngByRow
          .slice(firstRow, firstRow + rows)
          .map((png, offset) => moveDown(offset) + iterm2Row(png, rendering.columns))
          .join("");
      case "sixel":
        return moveDown(0) + sixelRows(encoding.palette, encoding.bands, placement);
      case "blocks":
        // Half blocks are text.
        return "";
    }
  }
}
