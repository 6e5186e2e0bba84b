// The sequences that draw some rows of a picture at the cursor, in kitty's protocol, iTerm2's and sixel.
import type { Rendering } from "../../picture/ipc.ts";

const KITTY_CHUNK_CHARACTERS = 4096;
const SIXEL_BAND_PIXELS = 6;

/** Consecutive rows of a picture, and where the first is on the screen. */
export interface Placement {
  rendering: Rendering;
  firstRow: number;
  rows: number;
  x: number;
  y: number;
}

/** In pixels. `bottom` is exclusive. */
function extentOf({ rendering: { cell, height }, firstRow, rows }: Placement): {
  top: number;
  bottom: number;
} {
  return { top: firstRow * cell.height, bottom: Math.min(height, (firstRow + rows) * cell.height) };
}

/** `q=2` asks for no answer. */
function kittyCommand(keys: string, payload?: string): string {
  return `\x1b_G${keys},q=2${payload === undefined ? "" : `;${payload}`}\x1b\\`;
}

/** The data goes in the sequences themselves (`t=d`), and never through a file or shared memory. */
export function kittyChunks(id: number, base64Png: string): string[] {
  const chunks: string[] = [];
  for (let start = 0; start < base64Png.length; start += KITTY_CHUNK_CHARACTERS) {
    const end = start + KITTY_CHUNK_CHARACTERS;
    const more = `m=${end < base64Png.length ? 1 : 0}`;
    chunks.push(
      kittyCommand(start === 0 ? `a=t,t=d,f=100,i=${id},${more}` : more, base64Png.slice(start, end)),
    );
  }
  return chunks;
}

/** kitty takes no other graphics command until it has had a last chunk. */
export function kittyAbort(id: number): string {
  return kittyCommand("m=0", "") + kittyDelete(id);
}

/** With the same placement id, it moves a picture that is on the screen already. */
export function kittyPlace(id: number, placement: Placement): string {
  const { top, bottom } = extentOf(placement);
  return kittyCommand(`a=p,i=${id},p=1,y=${top},h=${bottom - top},C=1`);
}

/** Takes the picture off the screen, and frees its data. */
export function kittyDelete(id: number): string {
  return kittyCommand(`a=d,d=I,i=${id}`);
}

export function iterm2Row(base64Png: string, columns: number): string {
  const size = Buffer.byteLength(base64Png, "base64");
  return `\x1b]1337;File=inline=1;size=${size};width=${columns};height=1;preserveAspectRatio=0:${base64Png}\x07`;
}

/** Only whole bands are drawn, and no more than fit the rows, so that none reaches the text below. */
export function sixelRows(palette: string, bands: readonly string[], placement: Placement): string {
  const { rendering, rows } = placement;
  const first = Math.floor(extentOf(placement).top / SIXEL_BAND_PIXELS);
  const shown = bands.slice(first, first + Math.floor((rows * rendering.cell.height) / SIXEL_BAND_PIXELS));
  const height = Math.min(shown.length * SIXEL_BAND_PIXELS, rendering.height - first * SIXEL_BAND_PIXELS);
  return `\x1bP0;1;0q"1;1;${rendering.width};${height}${palette}${shown.join("-")}\x1b\\`;
}

/** Cuts a placement into the thinnest strips that hold whole bands, so that they join without a gap. */
export function sixelStrips(placement: Placement): Placement[] {
  const { rendering, firstRow, rows, y } = placement;
  let stripRows = 1;
  while ((stripRows * rendering.cell.height) % SIXEL_BAND_PIXELS !== 0) stripRows++;
  const strips: Placement[] = [];
  for (let row = 0; row < rows; row += stripRows)
    strips.push({
      ...placement,
      firstRow: firstRow + row,
      rows: Math.min(stripRows, rows - row),
      y: y + row,
    });
  return strips;
}
