import { closeSync, fstatSync, openSync } from "node:fs";
import { attempt, UserError } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { Header } from "../../header/fields.ts";
import type { MailStore } from "../mail-store.ts";
import { CHUNK_BYTES, chunksOfRange, readRange } from "./file-range.ts";
import { type Span, scanMessages } from "./scanner.ts";
import { assertHasLines, SEPARATOR_CONTEXT_BYTES, sniffFormat } from "./separators.ts";
import { spoolLock, withLock } from "./spool-lock.ts";

const STATUS_FIELD = /\nStatus:([^\n]*)/i;

export interface PackedSpan extends Span {
  /** Of its bytes from `opening` to `end`, to notice when another program rewrites the file. */
  checksum: number;
  /** What its Status field says; undefined if it has none. */
  wasRead: boolean | undefined;
}

/** An mbox or MMDF file as it was when it was opened. */
export interface PackedFile {
  path: string;
  descriptor: number;
  size: number;
  modifiedMs: number;
  /** Message n is at n - 1. */
  entries: PackedSpan[];
}

function statusIn(messageStart: Buffer, crlf: boolean): string | undefined {
  const blankLine = messageStart.indexOf(crlf ? "\n\r\n" : "\n\n");
  return STATUS_FIELD.exec(messageStart.toString("latin1", 0, blankLine < 0 ? undefined : blankLine))?.[1];
}

function entryFor(descriptor: number, { opening, start, end, crlf }: Span): PackedSpan {
  const { crc32 } = process.getBuiltinModule("node:zlib");
  const firstChunk = readRange(descriptor, opening, Math.min(end, opening + CHUNK_BYTES));
  let checksum = crc32(firstChunk);
  for (const chunk of chunksOfRange(descriptor, opening + CHUNK_BYTES, end))
    checksum = crc32(chunk, checksum);
  return { opening, start, end, crlf, checksum, wasRead: statusIn(firstChunk, crlf)?.includes("R") };
}

/** Whether the file open as `descriptor` still has this message in its place. */
export function isSpanUnchanged(descriptor: number, entry: PackedSpan): boolean {
  return entryFor(descriptor, entry).checksum === entry.checksum;
}

function assertIsMail(path: string, descriptor: number): void {
  const head = readRange(descriptor, 0, SEPARATOR_CONTEXT_BYTES);
  assertHasLines(path, head);
  if (head.length === 0 || sniffFormat(head).format || new Header(head).spans[0]?.start === 0) return;
  throw new UserError(`${path}:1: not an mbox or MMDF file`);
}

/** Reads through the file once, keeping only where each message lies. */
export async function indexPackedFile(store: MailStore, path: string, pacer: Pacer): Promise<PackedFile> {
  // Under the lock no delivery is half written, and later ones only add to the end.
  const file = await withLock(spoolLock(store, path, false), pacer, (locked): PackedFile => {
    assertIsMail(path, locked);
    const { size, mtimeMs } = fstatSync(locked);
    const descriptor = attempt(`open ${path}`, () => openSync(path, "r"));
    return { path, descriptor, size, modifiedMs: mtimeMs, entries: [] };
  });
  const { descriptor, size, entries } = file;
  try {
    for await (const spans of scanMessages({ descriptor, start: 0, end: size, label: "Opening" }, pacer)) {
      for (const span of spans) entries.push(entryFor(descriptor, span));
    }
    return file;
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }
}
