import { closeSync, fstatSync, openSync } from "node:fs";
import { attempt, UserError } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { Header } from "../../header/fields.ts";
import type { MailStore } from "../mail-store.ts";
import { chunksOfRange, readRange } from "./file-range.ts";
import { type Span, scanMessages } from "./scanner.ts";
import { SEPARATOR_CONTEXT_BYTES, sniffFormat } from "./separators.ts";
import { spoolLock, whileHolding } from "./spool-lock.ts";

const STATUS_FIELD = /\nStatus:([^\n]*)/i;
const END_OF_HEADER = /\n\r?\n/;

export interface IndexEntry extends Span {
  /** Of its bytes from `opening` to `end`, to notice when another program rewrites the file. */
  checksum: number;
  /** The Status field, in which mail programs note R for read. */
  status: string | undefined;
}

/** An mbox or MMDF file as it was when it was opened. */
export interface PackedFile {
  path: string;
  descriptor: number;
  size: number;
  modifiedMs: number;
  /** Message n is at n - 1. */
  entries: IndexEntry[];
}

function inspect(descriptor: number, span: Span): Pick<IndexEntry, "checksum" | "status"> {
  const { crc32 } = process.getBuiltinModule("node:zlib");
  let checksum = 0;
  let header: string | undefined;
  for (const chunk of chunksOfRange(descriptor, span.opening, span.end)) {
    checksum = crc32(chunk, checksum);
    const blankLine = chunk.indexOf(span.crlf ? "\n\r\n" : "\n\n");
    header ??= chunk.toString("latin1", 0, blankLine < 0 ? chunk.length : blankLine);
  }
  const status = STATUS_FIELD.exec(header?.split(END_OF_HEADER, 1)[0] ?? "")?.[1];
  return { checksum, status: status?.trim() };
}

/** Whether the file open as `descriptor` still has this message in its place. */
export function holdsEntry(descriptor: number, entry: IndexEntry): boolean {
  return inspect(descriptor, entry).checksum === entry.checksum;
}

function assertIsMail(path: string, descriptor: number): void {
  const head = readRange(descriptor, 0, SEPARATOR_CONTEXT_BYTES);
  if (head.length === 0 || sniffFormat(head).format || new Header(head).spans[0]?.start === 0) return;
  throw new UserError(`${path}:1: not an mbox or MMDF file`);
}

/** Reads through the file once, keeping only where each message lies. */
export async function indexPackedFile(store: MailStore, path: string, pacer: Pacer): Promise<PackedFile> {
  // Under the lock no delivery is half written, and later ones only add to the end.
  const file = await whileHolding(spoolLock(store, path, false), pacer, (locked): PackedFile => {
    assertIsMail(path, locked);
    const { size, mtimeMs } = fstatSync(locked);
    const descriptor = attempt(`open ${path}`, () => openSync(path, "r"));
    return { path, descriptor, size, modifiedMs: mtimeMs, entries: [] };
  });
  const { descriptor, size, entries } = file;
  try {
    for await (const spans of scanMessages({ descriptor, start: 0, end: size, label: "Opening" }, pacer)) {
      for (const span of spans) entries.push({ ...span, ...inspect(descriptor, span) });
    }
    return file;
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }
}
