import { fstatSync, fsyncSync, ftruncateSync } from "node:fs";
import { writeFully } from "../../base/blocking.ts";
import { attempt, UserError } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { holdingSignals } from "../../base/signals.ts";
import type { MailStore } from "../mail-store.ts";
import type { StoredMessage } from "../message.ts";
import { Appender } from "./appending.ts";
import { readRange } from "./file-range.ts";
import { MMDF_DELIMITER, type PackedFormat, SEPARATOR_CONTEXT_BYTES, sniffFormat } from "./separators.ts";
import { spoolLock, withLock } from "./spool-lock.ts";

const LF = 0x0a;

export interface PackRequest {
  path: string;
  /** Undefined for the format that the file already has, or mbox. */
  format: PackedFormat | undefined;
  messages: readonly StoredMessage[];
}

/** As ctime(3) writes it: "Mon Mar  2 14:10:00 2020". */
function envelopeDate(now: Date): string {
  const [weekday, month, , year, time] = now.toString().split(" ");
  return `${weekday} ${month} ${String(now.getDate()).padStart(2)} ${time} ${year}`;
}

/** The `From ` line, and the rest of the message. As in nmh, a first line that gives the envelope becomes it. */
function splitEnvelope(message: Buffer): [envelope: string, rest: Buffer] {
  const lineEnd = message.subarray(0, SEPARATOR_CONTEXT_BYTES / 2).indexOf(LF) + 1;
  const line = message.toString("latin1", 0, lineEnd).trimEnd();
  const rest = message.subarray(lineEnd);
  const date = envelopeDate(new Date());
  const [, name, value] = /^(From |X-Envelope-From: |Return-Path: )(.+)$/.exec(line) ?? [];
  if (name === undefined) return [`From nobody@nowhere\t${date}\n`, message];
  return [name === "Return-Path: " ? `From ${value}  ${date}\n` : `From ${value}\n`, rest];
}

/** `message` in pieces, with `replacement` for `opening` wherever a line begins with it. */
function escapeSeparators(message: Buffer, opening: string, replacement: string): Buffer[] {
  const pieces: Buffer[] = [];
  let copied = 0;
  for (let at = message.indexOf(opening); at >= 0; at = message.indexOf(opening, at + 1)) {
    if (at > 0 && message[at - 1] !== LF) continue;
    pieces.push(message.subarray(copied, at), Buffer.from(replacement));
    copied = at + opening.length;
  }
  // A separator must start a line of its own.
  const lastNewline = Buffer.from(message.length === 0 || message.at(-1) === LF ? "" : "\n");
  return [...pieces, message.subarray(copied), lastNewline];
}

export function packed(message: Buffer, format: PackedFormat): Buffer {
  if (format === "mmdf") {
    const delimiter = Buffer.from(`${MMDF_DELIMITER}\n`);
    return Buffer.concat([
      delimiter,
      ...escapeSeparators(message, MMDF_DELIMITER, "\x02\x01\x01\x01"),
      delimiter,
    ]);
  }
  const [envelope, rest] = splitEnvelope(message);
  return Buffer.concat([
    Buffer.from(envelope, "latin1"),
    ...escapeSeparators(rest, "From ", ">From "),
    Buffer.from("\n"),
  ]);
}

function chooseFormat({ path, format }: PackRequest, descriptor: number): PackedFormat {
  const head = readRange(descriptor, 0, SEPARATOR_CONTEXT_BYTES);
  if (head.length === 0) return format ?? "mbox";
  const found = sniffFormat(head).format;
  if (!found) throw new UserError(`${path}:1: not an mbox or MMDF file`);
  if (format && format !== found) throw new UserError(`${path} is in ${found} format, not ${format}`);
  return found;
}

/** What the file lacks at its end for a separator to follow. */
function missingEnding(descriptor: number, size: number, format: PackedFormat): Buffer {
  const tail = readRange(descriptor, Math.max(0, size - 3), size).toString("latin1");
  if (size === 0 || /\n\r?\n$/.test(tail)) return Buffer.alloc(0);
  return Buffer.from((tail.endsWith("\n") ? "" : "\n") + (format === "mbox" ? "\n" : ""));
}

async function appendAll(
  appender: Appender,
  descriptor: number,
  request: PackRequest,
  pacer: Pacer,
): Promise<void> {
  const { path, messages } = request;
  const format = chooseFormat(request, descriptor);
  const { size } = fstatSync(descriptor);
  try {
    attempt(`write ${path}`, () => writeFully(descriptor, missingEnding(descriptor, size, format), size));
    for (const [done, message] of messages.entries()) {
      const content = attempt(`read ${message.label}`, () => message.readAll());
      appender.append(packed(content, format));
      if (pacer.due) await pacer.pause({ label: "Packing", done, total: messages.length });
    }
    attempt(`write ${path}`, () => fsyncSync(descriptor));
  } catch (error) {
    ftruncateSync(descriptor, size);
    throw error;
  } finally {
    appender.close();
  }
}

/**
 * Appends messages to an existing file, under the spool lock: all of them, or after a failure none.
 * A signal stops it between two messages.
 */
export async function packMessages(store: MailStore, request: PackRequest, pacer: Pacer): Promise<void> {
  const { path } = request;
  const lock = spoolLock(store, path, true);
  await withLock(lock, pacer, (descriptor) => new Appender(store, path, descriptor).recover());
  await withLock(lock, pacer, (descriptor) =>
    holdingSignals("until a pause", () =>
      appendAll(new Appender(store, path, descriptor), descriptor, request, pacer),
    ),
  );
}
