import { fstatSync } from "node:fs";
import type { Readable } from "node:stream";
import { UserError } from "../../base/errors.ts";
import { toUnixLineEnds } from "../../text/line-ends.ts";
import type { MessageStat, StoredMessage } from "../message.ts";
import { CHUNK_BYTES, readRange } from "./file-range.ts";
import { isSpanUnchanged, type PackedFile, type PackedSpan } from "./packed-file.ts";

/** A message inside an mbox or MMDF file. As with nmh's inc, `>From ` stays as the file has it. */
export class PackedMessage implements StoredMessage {
  readonly label: string;
  /** The file's time when this message was last known to be in its place. */
  private checkedMs: number;
  /** Only for a CRLF file, where an offset in the message is not an offset in the file. */
  private converted: Buffer | undefined;

  constructor(
    private readonly file: PackedFile,
    private readonly entry: PackedSpan,
    number: number,
  ) {
    this.label = `message ${number} of ${file.path}`;
    this.checkedMs = file.modifiedMs;
  }

  stat(): MessageStat {
    const { start, end, crlf, checksum } = this.entry;
    const size = crlf ? this.readAll().length : end - start;
    return { size, modifiedMs: this.file.modifiedMs, fileId: `${start}:${checksum}` };
  }

  read(offset: number, length: number): Buffer {
    const { start, end, crlf } = this.entry;
    const { descriptor } = this.file;
    this.assertInPlace();
    if (!crlf) return readRange(descriptor, start + offset, Math.min(end, start + offset + length));
    this.converted ??= toUnixLineEnds(readRange(descriptor, start, end));
    return this.converted.subarray(offset, offset + length);
  }

  readAll(): Buffer {
    return this.read(0, Number.POSITIVE_INFINITY);
  }

  stream(start: number = 0, end: number = this.stat().size): Readable {
    const { Readable } = process.getBuiltinModule("node:stream");
    return Readable.from(this.chunks(start, end), { objectMode: false });
  }

  private *chunks(start: number, end: number): Generator<Buffer> {
    const limit = Math.min(end, this.stat().size);
    for (let offset = start; offset < limit; offset += CHUNK_BYTES) {
      yield this.read(offset, Math.min(CHUNK_BYTES, limit - offset));
    }
  }

  private assertInPlace(): void {
    const { mtimeMs } = fstatSync(this.file.descriptor);
    if (mtimeMs !== this.checkedMs && !isSpanUnchanged(this.file.descriptor, this.entry)) {
      throw new UserError(`${this.label}: another program has changed the file; open it again`);
    }
    this.checkedMs = mtimeMs;
  }
}
