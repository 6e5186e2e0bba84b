// Identifying a message by its content.
import { Header } from "../header/fields.ts";
import { decodeText, fallbackCharset, namesLegacyCharset } from "../text/charset.ts";
import { readHead, type StoredMessage } from "./message.ts";

/** The fields that a message's author writes, and that neither anno nor a server has cause to change. */
export const AUTHORED_FIELDS = ["message-id", "date", "from", "to", "cc", "subject"];
const SAMPLED_FIELDS = ["message-id", "from", "to", "date", "subject"];
const BODY_SAMPLE_BYTES = 256;
const DIGEST_DIGITS = 16;
/** Holds nearly every message in one read, and keeps a huge one out of memory. */
const CHUNK_BYTES = 256 * 1024;

/** Each prefix is the version of its key. What a prefix stands for must never change. */
export const CONTENT_HASH_PREFIX = "c1.";
export const LEGACY_HASH_PREFIX = "o1.";

const sha256 = () => process.getBuiltinModule("node:crypto").createHash("sha256");

export function shortDigest(text: string): string {
  return sha256().update(text).digest("hex").slice(0, DIGEST_DIGITS);
}

/**
 * The start of a content hash, for which the header is enough. It goes by bytes, since decoding depends on
 * the profile, and leaves out white space, since servers fold fields anew.
 */
export function headerHash(header: Header): string {
  // anno puts its fields first, so the last of a name is the author's.
  const values = AUTHORED_FIELDS.map(
    (name) =>
      header
        .rawValues(name)
        .at(-1)
        ?.replace(/[ \t\r\n]+/g, "") ?? "",
  );
  return CONTENT_HASH_PREFIX + shortDigest(values.join("\n"));
}

/** The header's part of a content hash. */
export function headerHashIn(key: string): string {
  return key.slice(0, CONTENT_HASH_PREFIX.length + DIGEST_DIGITS);
}

function trailingNewlines(text: string): number {
  let count = 0;
  while (text[text.length - 1 - count] === "\n") count++;
  return count;
}

/** Ignores carriage returns and empty lines at the end, which transports add and drop. */
function bodyDigest(chunks: Iterable<Buffer>): string {
  const hash = sha256();
  let heldNewlines = 0;
  for (const chunk of chunks) {
    const text = chunk.toString("latin1").replaceAll("\r", "");
    const trailing = trailingNewlines(text);
    if (trailing < text.length) {
      hash.update("\n".repeat(heldNewlines)).update(text.slice(0, text.length - trailing), "latin1");
      heldNewlines = 0;
    }
    heldNewlines += trailing;
  }
  return hash.digest("hex").slice(0, DIGEST_DIGITS);
}

function* chunksFrom(message: StoredMessage, start: number): Generator<Buffer> {
  const { size } = message.stat();
  for (let offset = start; offset < size; offset += CHUNK_BYTES) {
    yield message.read(offset, Math.min(CHUNK_BYTES, size - offset));
  }
}

/**
 * Identifies a message in records. It is the same for a message here and on a server, with LF or CRLF, annotated or
 * not, and in any copy of the mail directory. Two copies of a message share it. It reads the whole message.
 */
export function contentHash(message: StoredMessage | Buffer): string {
  const header = Buffer.isBuffer(message) ? new Header(message) : readHead(message).header;
  const { bodyOffset } = header;
  const body = Buffer.isBuffer(message) ? [message.subarray(bodyOffset)] : chunksFrom(message, bodyOffset);
  return `${headerHash(header)}.${bodyDigest(body)}`;
}

/** The part of a message that one read gives and anno does not change. Format version 1 stored its digest. */
function sampleOf(
  message: StoredMessage,
  size: number,
  decode?: (raw: string, header: Header) => string,
): string {
  const { header, body } = readHead(message, BODY_SAMPLE_BYTES);
  const values = SAMPLED_FIELDS.map((name) => {
    const [raw] = header.rawValues(name);
    return raw !== undefined && decode ? decode(raw, header) : raw;
  });
  return JSON.stringify([values, size - header.bodyOffset, body]);
}

/** A field as format version 1 decoded it: by the charset in Content-Type, else the fallback. */
function decodeAsVersion1(raw: string, header: Header): string {
  const [type = ""] = header.rawValues("content-type");
  const named = /charset\s*=[\s"']*([\w.:-]+)/i.exec(type)?.[1];
  const hint = namesLegacyCharset(named) ? named : fallbackCharset();
  return decodeText(Buffer.from(raw, "latin1"), undefined, hint).replaceAll("\r\n", "\n");
}

/** The key for a digest that an `Origin-` entry of the context holds. */
export function legacyHashFrom(digest: string): string {
  return LEGACY_HASH_PREFIX + digest;
}

export function legacyHash(message: StoredMessage): string {
  return legacyHashFrom(shortDigest(sampleOf(message, message.stat().size, decodeAsVersion1)));
}

/** FNV-1a of the sample. Loading node:crypto for it would hold up the reader's first screen. */
export function fingerprintOf(message: StoredMessage, size: number): number {
  const sample = sampleOf(message, size);
  let hash = 0x811c9dc5;
  for (let index = 0; index < sample.length; index++) {
    hash = Math.imul(hash ^ sample.charCodeAt(index), 0x01000193);
  }
  return hash;
}
