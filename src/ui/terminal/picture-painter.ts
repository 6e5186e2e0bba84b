import type { Rendering } from "../../picture/ipc.ts";
import { lineWidth } from "../styled-line.ts";
import type { Capabilities } from "./capabilities.ts";
import type { Segment } from "./pane.ts";
import {
  iterm2Row,
  kittyAbort,
  kittyChunks,
  kittyDelete,
  kittyPlace,
  type Placement,
  sixelRows,
  sixelStrips,
} from "./picture-escapes.ts";

/** Sixel and iTerm2's protocol send a picture again whenever it moves, so they wait for scrolling to pause. */
const SCROLL_PAUSE_MS = 80;
/** Writing to a terminal blocks, so a frame sends about this much of a picture, and keys are read between frames. */
const CHARACTERS_PER_FRAME = 16 * 1024;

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
  /** Set once drawing them has begun. */
  private isDrawn = true;
  /** The rest of the sequences that draw them. */
  private unsent: Iterator<string> | undefined;
  /** The id of the picture of which kitty has only some chunks. */
  private incompleteKittyId: number | undefined;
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
    let escapes = isDisturbed ? this.abandonUnsent() : "";

    const mustWait = this.scrolling !== undefined && !wanted.every(isKitty);
    if (isDisturbed && inCells.length > 0) this.noteScrolling();
    if (!this.isDrawn && !mustWait) {
      this.isDrawn = true;
      escapes += this.deleteUnplaced();
      this.unsent = this.drawAll(wanted);
    }
    return { staleRows, escapes: escapes + this.takeUnsent() };
  }

  /** What to write before the screen is cleared or given back. */
  removeAll(): string {
    this.placements = [];
    return this.abandonUnsent() + this.deleteUnplaced();
  }

  private takeUnsent(): string {
    let escapes = "";
    while (this.unsent && escapes.length < CHARACTERS_PER_FRAME) {
      const { done, value } = this.unsent.next();
      if (done) this.unsent = undefined;
      else escapes += value;
    }
    if (this.unsent) this.needsFrame();
    return escapes;
  }

  private abandonUnsent(): string {
    const id = this.incompleteKittyId;
    this.unsent = undefined;
    this.incompleteKittyId = undefined;
    return id === undefined ? "" : kittyAbort(id);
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

  /** Those that kitty holds already come first, since they must move with the text at once. */
  private *drawAll(placements: readonly Placement[]): Generator<string> {
    const isHeld = ({ rendering }: Placement): number => Number(this.kittyIds.has(rendering));
    for (const placement of placements.toSorted((a, b) => isHeld(b) - isHeld(a))) yield* this.draw(placement);
  }

  /** Text may be written between any two of the pieces. */
  private *draw(placement: Placement): Generator<string> {
    const { rendering, firstRow, rows, x, y } = placement;
    const { encoding } = rendering;
    const moveTo = (row: number): string => this.terminal.escape("cup", row, x);
    switch (encoding.protocol) {
      case "kitty": {
        const id = this.kittyIds.get(rendering) ?? (yield* this.transmit(rendering, encoding.base64Png));
        yield moveTo(y) + kittyPlace(id, placement);
        return;
      }
      case "iterm2":
        for (const [offset, png] of encoding.base64PngByRow.slice(firstRow, firstRow + rows).entries())
          yield moveTo(y + offset) + iterm2Row(png, rendering.columns);
        return;
      case "sixel": {
        const { palette, bands } = encoding;
        // Each strip repeats the palette, which is not worth it for a small picture.
        const isSmall = bands.reduce((sum, band) => sum + band.length, 0) < CHARACTERS_PER_FRAME;
        for (const strip of isSmall ? [placement] : sixelStrips(placement))
          yield moveTo(strip.y) + sixelRows(palette, bands, strip);
        return;
      }
      case "blocks":
        // Half blocks are text.
        return;
    }
  }

  /** Returns the picture's new id. */
  private *transmit(rendering: Rendering, base64Png: string): Generator<string, number> {
    const id = ++this.lastKittyId;
    const chunks = kittyChunks(id, base64Png);
    this.incompleteKittyId = id;
    yield* chunks.slice(0, -1);
    this.incompleteKittyId = undefined;
    this.kittyIds.set(rendering, id);
    yield* chunks.slice(-1);
    return id;
  }
}
