// Adding messages to a packed file, so that a kill leaves nothing that the next run cannot repair.
import {
  closeSync,
  existsSync,
  fstatSync,
  ftruncateSync,
  openSync,
  readFileSync,
  realpathSync,
  rmSync,
} from "node:fs";
import { join } from "node:path";
import { writeFully } from "../../base/blocking.ts";
import { attempt, errorCode, UserError } from "../../base/errors.ts";
import { shortDigest } from "../content-hash.ts";
import type { MailStore } from "../mail-store.ts";
import { chunksOfRange, readRange } from "./file-range.ts";
import { replaceContent } from "./rewrite.ts";
import { MMDF_DELIMITER, SEPARATOR_CONTEXT_BYTES } from "./separators.ts";

/** The record's version, and the offset and length of the message whose bytes follow this line. */
const FIRST_LINE = /^1 (\d+) (\d+)\n/;

/** The start of a message that another program appended after `length` bytes of ours. */
function nextMessageIn(found: Buffer, length: number): number | undefined {
  // It may begin with the very bytes that ours would have gone on with, or with a line break of its own.
  const start = Math.max(
    found.lastIndexOf("From ", length + 2),
    found.lastIndexOf(MMDF_DELIMITER, length + 2),
  );
  return start >= Math.max(0, length - SEPARATOR_CONTEXT_BYTES) ? start : undefined;
}

/**
 * Each message is first written to a record in the mail directory, since the file's own directory may
 * not be ours to write in. Use it only while holding the file's lock.
 */
export class Appender {
  private readonly recordPath: string;
  private record: number | undefined;

  constructor(
    store: MailStore,
    private readonly path: string,
    private readonly descriptor: number,
  ) {
    this.recordPath = join(store.root, `.tmh_packing-${shortDigest(realpathSync(path))}`);
  }

  append(message: Buffer): void {
    const { size } = fstatSync(this.descriptor);
    try {
      this.record ??= openSync(this.recordPath, "w", 0o600);
      writeFully(this.record, Buffer.concat([Buffer.from(`1 ${size} ${message.length}\n`), message]), 0);
    } catch (error) {
      // Mail must not bounce because its user has no mail directory, or no room there.
      if (errorCode(error) === undefined) throw error;
    }
    attempt(`write ${this.path}`, () => writeFully(this.descriptor, message, size));
  }

  close(): void {
    if (this.record === undefined) return;
    closeSync(this.record);
    rmSync(this.recordPath, { force: true });
  }

  /** Takes out the partial message that a killed run left. That may make a new file, to be locked anew. */
  async recover(): Promise<void> {
    if (!existsSync(this.recordPath)) return;
    const partial = this.partialMessage(readFileSync(this.recordPath));
    const { descriptor } = this;
    const { size } = fstatSync(descriptor);
    if (partial && partial.end < size) {
      await replaceContent(realpathSync(this.path), descriptor, (staged) => {
        for (const chunk of chunksOfRange(descriptor, 0, partial.start)) staged.write(chunk);
        for (const chunk of chunksOfRange(descriptor, partial.end, size)) staged.write(chunk);
      });
    } else if (partial) {
      ftruncateSync(descriptor, partial.start);
    }
    rmSync(this.recordPath);
  }

  /** Only bytes that are still the start of the recorded message count, so a rewritten file is left alone. */
  private partialMessage(record: Buffer): { start: number; end: number } | undefined {
    if (record.length === 0) return undefined;
    const [line, offset, length] =
      FIRST_LINE.exec(record.toString("latin1", 0, SEPARATOR_CONTEXT_BYTES)) ?? [];
    if (!line)
      throw new UserError(
        `${this.recordPath} is damaged or from a later tmh; check the end of ${this.path}, and remove it`,
      );
    const start = Number(offset);
    const message = record.subarray(line.length, line.length + Number(length));
    const found = readRange(this.descriptor, start, start + message.length + SEPARATOR_CONTEXT_BYTES);
    const same = message.findIndex((byte, index) => byte !== found[index]);
    if (same < 0) return undefined;
    const written = same === found.length ? same : nextMessageIn(found, same);
    return written ? { start, end: start + written } : undefined;
  }
}
