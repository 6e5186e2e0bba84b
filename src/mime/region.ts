import type { Readable } from "node:stream";
import { onDemand } from "../base/package.ts";
import type { MessageStat, StoredMessage } from "../store/message.ts";

const streams = onDemand<typeof import("node:stream")>("node:stream");

/** Most messages fit, and are then read exactly once. */
const FIRST_READ_BYTES = 16 * 1024;
/** Small enough to decode well within one slice of a Pacer. */
const CHUNK_BYTES = 64 * 1024;

type ReadAt = (offset: number, length: number) => Buffer;

/** A byte range of a message, such as one part, which is read lazily. */
export class Region implements StoredMessage {
  private constructor(
    readonly label: string,
    private readonly readAt: ReadAt,
    /** Its offset in the bytes that it was first cut from. */
    readonly start: number,
    readonly size: number,
  ) {}

  static holding(label: string, bytes: Buffer): Region {
    return new Region(label, (offset, length) => bytes.subarray(offset, offset + length), 0, bytes.length);
  }

  static of(message: StoredMessage): Region {
    const head = message.read(0, FIRST_READ_BYTES);
    if (head.length < FIRST_READ_BYTES) return Region.holding(message.label, head);
    const readAt: ReadAt = (offset, length) =>
      offset + length <= head.length ? head.subarray(offset, offset + length) : message.read(offset, length);
    return new Region(message.label, readAt, 0, message.stat().size);
  }

  slice(start: number, end: number = this.size): Region {
    const from = Math.min(start, this.size);
    const size = Math.max(0, Math.min(end, this.size) - from);
    return new Region(this.label, this.readAt, this.start + from, size);
  }

  stat(): MessageStat {
    return { size: this.size, modifiedMs: 0, fileId: `${this.label}:${this.start}` };
  }

  read(offset: number, length: number): Buffer {
    return this.readAt(this.start + offset, Math.max(0, Math.min(length, this.size - offset)));
  }

  readAll(): Buffer {
    return this.read(0, this.size);
  }

  *chunks(): Generator<Buffer> {
    for (let offset = 0; offset < this.size; offset += CHUNK_BYTES) yield this.read(offset, CHUNK_BYTES);
  }

  stream(start: number = 0, end?: number): Readable {
    return streams().Readable.from(this.slice(start, end).chunks());
  }
}
