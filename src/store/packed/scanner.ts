import { readSync } from "node:fs";
import type { Pacer } from "../../base/pacer.ts";
import { CHUNK_BYTES, readRange } from "./file-range.ts";
import {
  blankLineBefore,
  LOOK_BEHIND_BYTES,
  SEPARATOR_CONTEXT_BYTES,
  separatorAt,
  separatorsIn,
  sniffFormat,
} from "./separators.ts";

/** Where a message lies in a packed file. */
export interface Span {
  /** The start of the separator before it. */
  opening: number;
  start: number;
  end: number;
  /** Whether the file was saved with CRLF line ends, as its separator shows. */
  crlf: boolean;
}

export interface ScanRequest {
  descriptor: number;
  start: number;
  end: number;
  /** For the progress report. */
  label: string;
}

/**
 * Finds the messages in a stretch of a file, a chunk at a time, and yields those that ended in each.
 * As in nmh, a file in neither format is one message.
 */
export async function* scanMessages(request: ScanRequest, pacer: Pacer): AsyncGenerator<Span[]> {
  const { descriptor, start, end, label } = request;
  const head = readRange(descriptor, start, Math.min(end, start + CHUNK_BYTES));
  const { format, padding } = sniffFormat(head.subarray(0, SEPARATOR_CONTEXT_BYTES));
  const first = format ? separatorAt(head, padding) : { start: 0, end: 0, crlf: false };
  let open = { opening: start + first.start, start: start + first.end, crlf: first.crlf };

  const buffer = Buffer.allocUnsafe(LOOK_BEHIND_BYTES + CHUNK_BYTES + SEPARATOR_CONTEXT_BYTES);
  for (let position = open.opening; position < end; position += CHUNK_BYTES) {
    const base = Math.max(start, position - LOOK_BEHIND_BYTES);
    const length = readSync(descriptor, buffer, 0, Math.min(buffer.length, end - base), base);
    const window = buffer.subarray(0, length);
    const from = position - base;
    const spans: Span[] = [];
    for (const separator of separatorsIn(window, format ?? "mmdf", from, from + CHUNK_BYTES)) {
      spans.push({ ...open, end: base + separator.previousEnd });
      open = { opening: base + separator.start, start: base + separator.end, crlf: separator.crlf };
    }
    if (position + CHUNK_BYTES >= end) {
      spans.push({ ...open, end: end - (format === "mbox" ? blankLineBefore(window, length) : 0) });
    }
    yield spans.filter((span) => span.end > span.start);
    if (pacer.due) await pacer.pause({ label, done: position, total: end });
  }
}
