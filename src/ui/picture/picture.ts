import type { PictureSource } from "../../mime/pictures.ts";
import type { DecodeRequest, DecodeResult, Rendering } from "../../picture/ipc.ts";
import { safeLine } from "../../text/safe.ts";
import { wrapLine } from "../../text/wrap.ts";
import { type StyledLine, span } from "../styled-line.ts";
import { theme } from "../theme.ts";

const UPPER_HALF_BLOCK = "▀";
/** A prompt or a long notice takes this many rows from the pane, which is no reason to decode again. */
const TOLERATED_ROWS = 2;

function renderedRows(rendering: Rendering): StyledLine[] {
  const { encoding, columns, rows } = rendering;
  return Array.from({ length: rows }, (_, row) => {
    if (encoding.protocol !== "blocks") return [span(" ".repeat(columns), { picture: { rendering, row } })];
    const [upper = [], lower = []] = encoding.pixelRows.slice(2 * row);
    return upper.map((foreground, x) => span(UPPER_HALF_BLOCK, { foreground, background: lower[x] }));
  });
}

function rowsOf(result: DecodeResult, columns: number): StyledLine[] {
  if (result.kind === "decoration") return [];
  if (result.kind === "rendering") return renderedRows(result);
  const notice = safeLine(`[This picture is not shown: ${result.reason}.]`);
  return wrapLine(notice, columns).map((row) => [span(row, theme.warning)]);
}

/** One picture of a message, and the rows that show it once it has been decoded. */
export class Picture {
  rows: readonly StyledLine[] = [];
  private decoded: { request: DecodeRequest; result: DecodeResult } | undefined;

  constructor(readonly source: PictureSource) {}

  /** Whether it must be decoded to meet this request. */
  needs({ columns, rows, graphics }: DecodeRequest): boolean {
    if (!this.decoded) return true;
    const { request, result } = this.decoded;
    if (result.kind !== "rendering") return false;
    const isResized = columns !== request.columns || Math.abs(rows - request.rows) > TOLERATED_ROWS;
    return isResized || JSON.stringify(graphics) !== JSON.stringify(request.graphics);
  }

  accept(request: DecodeRequest, result: DecodeResult): void {
    this.decoded = { request, result };
    this.rows = rowsOf(result, request.columns);
  }

  /** Frees its pixels. It keeps its height, so that the text does not jump. */
  unload(): void {
    this.decoded = undefined;
    this.rows = this.rows.map(() => []);
  }
}
