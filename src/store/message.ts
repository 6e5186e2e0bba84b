import { closeSync, createReadStream, openSync, readFileSync, readSync, type Stats, statSync } from "node:fs";
import type { Readable } from "node:stream";
import { Header, MAX_HEADER_BYTES } from "../header/fields.ts";

/** One page holds the whole header of nearly every message, and the start of its body. */
const FIRST_READ_BYTES = 4096;

export interface MessageFacts {
  size: number;
  modifiedMs: number;
  /** Follows the message when its folder is packed or sorted, and differs for any other message. */
  identity: string;
}

/** A message's bytes, wherever they are kept. Each call reads anew, and throws a system error if it cannot. */
export interface StoredMessage {
  /** Names the message in errors. For a message that is a file, its path. */
  readonly label: string;
  facts(): MessageFacts;
  /** Up to `length` bytes from `offset`; fewer only at the end of the message. */
  read(offset: number, length: number): Buffer;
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

/** A new file often gets the inode of one just removed, so that alone would not do. */
function identityOf(status: Stats): string {
  const { ino, birthtimeMs, mtimeMs, size } = status;
  return hasBirthTime(status) ? `${ino}:${birthtimeMs}` : `${ino}:${mtimeMs}:${size}`;
}

/** The identity of the message in a file; undefined if there is no such file. */
export function fileIdentity(path: string): string | undefined {
  const status = statSync(path, { throwIfNoEntry: false });
  return status && identityOf(status);
}

export class MessageFile implements StoredMessage {
  constructor(readonly label: string) {}

  facts(): MessageFacts {
    const status = statSync(this.label);
    return { size: status.size, modifiedMs: status.mtimeMs, identity: identityOf(status) };
  }

  read(offset: number, length: number): Buffer {
    const descriptor = openSync(this.label, "r");
    try {
      const bytes = Buffer.allocUnsafe(length);
      return bytes.subarray(0, readSync(descriptor, bytes, 0, length, offset));
    } finally {
      closeSync(descriptor);
    }
  }

  readAll(): Buffer {
    return readFileSync(this.label);
  }

  stream(start?: number, end?: number): Readable {
    return createReadStream(this.label, { start, end: end === undefined ? undefined : end - 1 });
  }
}

export interface MessageHead {
  header: Header;
  /** The start of the message: its header, and whatever of the body came with it. */
  bytes: Buffer;
}

/** Reads a message only as far as the end of its header, and at least `bodyBytes` beyond if it has them. */
export function readHead(message: StoredMessage, bodyBytes: number = 0): MessageHead {
  for (let length = FIRST_READ_BYTES; ; length *= 4) {
    const bytes = message.read(0, length);
    const header = new Header(bytes);
    const hasEnough = header.complete && header.bodyOffset + bodyBytes <= length;
    if (hasEnough || bytes.length < length || length >= MAX_HEADER_BYTES + bodyBytes)
      return { header, bytes };
  }
}
