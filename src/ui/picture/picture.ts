import type { PictureSource } from "../../mime/pictures.ts";
import type { Rendering, Reply, Request } from "../../picture/messages.ts";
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

function rowsOf(reply: Reply, columns: number): StyledLine[] {
  if (reply.kind === "decoration") return [];
  if (reply.kind === "rendering") return renderedRows(reply);
  const notice = safeLine(`[This picture is not shown: ${reply.reason}.]`);
  return wrapLine(notice, columns).map((row) => [span(row, theme.warning)]);
}

/** One picture of a message, and the rows that show it once it has been decoded. */
export class Picture {
  rows: readonly StyledLine[] = [];
  private decoded: { request: Request; reply: Reply } | undefined;

  constructor(readonly source: PictureSource) {}

  /** Whether it must be decoded to meet this request. */
  needs({ columns, rows, graphics }: Request): boolean {
    if (!this.decoded) return true;
    const { request, reply } = this.decoded;
    if (reply.kind !== "rendering") return false;
    const isResized = columns !== request.columns || Math.abs(rows - request.rows) > TOLERATED_ROWS;
    return isResized || JSON.stringify(graphics) !== JSON.stringify(request.graphics);
  }

  accept(request: Request, reply: Reply): void {
    this.decoded = { request, reply };
    this.rows = rowsOf(reply, request.columns);
  }

  /** Frees its pixels. It keeps its height, so that the text does not jump. */
  unload(): void {
    this.decoded = undefined;
    this.rows = this.rows.map(() => []);
  }
}
