import type { Coroutine } from "../../base/coroutine.ts";
import type { Region } from "../region.ts";

const WINDOW_BYTES = 256 * 1024;
/** Room after a boundary for its closing dashes, padding and line end. */
const MAX_TAIL_BYTES = 128;
const TAIL = /^(--)?[ \t\r]*(\n|$)/;
const LF = 0x0a;
const CR = 0x0d;

interface Delimiter {
  /** Where the part before it ends: the line break ahead of a boundary belongs to the boundary. */
  start: number;
  end: number;
  closes: boolean;
}

/** The delimiters that start in one window of the body. */
function delimitersAt(body: Region, offset: number, dashBoundary: Buffer): Delimiter[] {
  const base = Math.max(0, offset - 2);
  const bytes = body.read(base, WINDOW_BYTES + dashBoundary.length + MAX_TAIL_BYTES + 2);
  const found: Delimiter[] = [];
  let index = bytes.indexOf(dashBoundary, offset - base);
  for (
    ;
    index >= 0 && base + index < offset + WINDOW_BYTES;
    index = bytes.indexOf(dashBoundary, index + dashBoundary.length)
  ) {
    if (base + index > 0 && bytes[index - 1] !== LF) continue;
    const after = index + dashBoundary.length;
    const tail = TAIL.exec(bytes.toString("latin1", after, after + MAX_TAIL_BYTES));
    if (!tail) continue;
    const start = base + index - (bytes[index - 2] === CR ? 2 : 1);
    found.push({ start, end: base + after + tail[0].length, closes: tail[1] !== undefined });
  }
  return found;
}

/**
 * Splits a multipart body without loading it into memory, and stops once it has more than `limit` parts. It
 * yields between windows, so that the caller can pause. The close delimiter may be missing.
 */
export function* splitAtBoundary(body: Region, boundary: string, limit: number): Coroutine<Region[]> {
  const dashBoundary = Buffer.from(`--${boundary.trimEnd()}`);
  const parts: Region[] = [];
  let partStart: number | undefined;
  for (let offset = 0; offset < body.size; offset += WINDOW_BYTES) {
    for (const { start, end, closes } of delimitersAt(body, offset, dashBoundary)) {
      if (partStart !== undefined) parts.push(body.slice(partStart, start));
      if (closes || parts.length > limit) return parts;
      partStart = end;
    }
    yield;
  }
  if (partStart === undefined) return parts;
  const last = body.slice(partStart);
  const isBlank = last.size < MAX_TAIL_BYTES && last.readAll().toString().trim() === "";
  return isBlank ? parts : [...parts, last];
}

/** Guesses a missing or wrong boundary, from a `--` line that is followed by a Content- field. */
export function guessBoundary(body: Region): string | undefined {
  return /^--(\S.{0,200})\r?\ncontent-/im.exec(body.read(0, 4096).toString("latin1"))?.[1];
}
