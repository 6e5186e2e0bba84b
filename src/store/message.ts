import {
  closeSync,
  constants,
  createReadStream,
  openSync,
  readFileSync,
  readSync,
  type Stats,
  statSync,
} from "node:fs";
import type { Readable } from "node:stream";
import { FIRST_PART_BYTES, Header, MAX_HEADER_BYTES } from "../header/fields.ts";

/** One page holds the whole header of most messages, and the start of the body. */
const FIRST_READ_BYTES = 4096;
/** Making a buffer for each message would cost a pass over a folder a quarter of its time. */
const scratch = Buffer.allocUnsafeSlow(128 * 1024);

export interface MessageStat {
  size: number;
  modifiedMs: number;
  /** When its own file was made, or as near to that as the file system tells. */
  createdMs?: number;
  /** Follows the message when its folder is packed or sorted, and differs for any other message. */
  fileId: string;
}

/** A message's bytes, wherever they are kept. Each call reads anew, and throws a system error if it cannot. */
export interface StoredMessage {
  /** Names the message in errors. For a message that is a file, its path. */
  readonly label: string;
  stat(): MessageStat;
  /** Up to `length` bytes from `offset`; fewer only at the end of the message. */
  read(offset: number, length: number): Buffer;
  /** Like `read(0, length)`, but cheaper: the bytes are valid only until any message is peeked at again. */
  peek?(length: number): Buffer;
  readAll(): Buffer;
  /** The bytes from `start` up to, but not including, `end`. */
  stream(start?: number, end?: number): Readable;
}

let birthTimeIsFaked: boolean | undefined;

/** Where Linux's statx is forbidden, Node gives the change time instead, even for /proc, which has neither. */
function hasBirthTime(status: Stats): boolean {
  birthTimeIsFaked ??=
    process.platform === "linux" && !!statSync("/proc/self", { throwIfNoEntry: false })?.birthtimeMs;
  return status.birthtimeMs > 0 && !birthTimeIsFaked;
}

/** Identifies a file across renames. A new file often gets the inode of one just removed, so that alone would not do. */
export function fileIdOf(status: Stats): string {
  const { ino, birthtimeMs, mtimeMs, size } = status;
  return hasBirthTime(status) ? `${ino}:${birthtimeMs}` : `${ino}:${mtimeMs}:${size}`;
}

/** Undefined if there is no such file. */
export function fileIdAt(path: string): string | undefined {
  const status = statSync(path, { throwIfNoEntry: false });
  return status && fileIdOf(status);
}

export class MessageFile implements StoredMessage {
  constructor(readonly label: string) {}

  stat(): MessageStat {
    const status = statSync(this.label);
    const createdMs = hasBirthTime(status) ? status.birthtimeMs : status.ctimeMs;
    return { size: status.size, modifiedMs: status.mtimeMs, createdMs, fileId: fileIdOf(status) };
  }

  read(offset: number, length: number): Buffer {
    return this.readInto(Buffer.allocUnsafe(length), offset, length);
  }

  peek(length: number): Buffer {
    return length <= scratch.length ? this.readInto(scratch, 0, length) : this.read(0, length);
  }

  readAll(): Buffer {
    return readFileSync(this.label);
  }

  stream(start?: number, end?: number): Readable {
    return createReadStream(this.label, { start, end: end === undefined ? undefined : end - 1 });
  }

  private readInto(bytes: Buffer, offset: number, length: number): Buffer {
    // Opening a FIFO would otherwise wait for a writer.
    const descriptor = openSync(this.label, constants.O_RDONLY | constants.O_NONBLOCK);
    try {
      return bytes.subarray(0, readSync(descriptor, bytes, 0, length, offset));
    } finally {
      closeSync(descriptor);
    }
  }
}

export interface MessageHead {
  header: Header;
  /** As much of the body as was asked for, with one character for each byte. */
  body: string;
}

function peekAt(message: StoredMessage, length: number): Buffer {
  return message.peek?.(length) ?? message.read(0, length);
}

/** All of a message. The bytes are valid only until any message is peeked at again. */
export function peekWhole(message: StoredMessage): Buffer {
  const bytes = peekAt(message, scratch.length);
  return bytes.length < scratch.length ? bytes : message.readAll();
}

/** Reads a message only as far as the end of its header, and `bodyBytes` beyond. */
export function readHead(message: StoredMessage, bodyBytes: number = 0): MessageHead {
  for (let length = FIRST_READ_BYTES; ; length *= 4) {
    const bytes = peekAt(message, length);
    const header = new Header(bytes);
    const end = header.bodyOffset + bodyBytes;
    if (
      (header.complete && Math.max(end, header.bodyOffset + FIRST_PART_BYTES) <= length) ||
      bytes.length < length ||
      length >= MAX_HEADER_BYTES + bodyBytes
    ) {
      return { header, body: bytes.toString("latin1", header.bodyOffset, end) };
    }
  }
}
