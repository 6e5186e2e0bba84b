// Decoding for listings and searches, which can neither wait for a stream nor afford to load mailparser.
import { isAscii } from "node:buffer";
import { decodeText } from "../text/charset.ts";
import type { Part } from "./part.ts";

const EQUALS = 0x3d;
const LF = 0x0a;
/** A meta tag belongs in the first kilobyte, but mail puts long styles ahead of it. */
const META_SEARCH_BYTES = 8192;
/** A line that is no base64: words, or the rule that starts a list's footer. */
const PLAIN_LINE = /^(?:--|__|[^\n ]{0,40} [^\n ]{1,40} [^\s])/m;

export function isEncoded({ encoding }: Part): boolean {
  return encoding === "base64" || encoding === "quoted-printable";
}

function hexDigit(byte: number = 0): number {
  if (byte >= 0x30 && byte <= 0x39) return byte - 0x30;
  const letter = byte | 0x20;
  return letter >= 0x61 && letter <= 0x66 ? letter - 0x57 : Number.NaN;
}

function isPadding(byte: number | undefined): boolean {
  return byte === 0x20 || byte === 0x09 || byte === 0x0d;
}

function decodeQuotedPrintable(encoded: Buffer): Buffer {
  const decoded = Buffer.allocUnsafe(encoded.length);
  let length = 0;
  for (let index = 0; index < encoded.length; index++) {
    let byte = encoded[index] ?? 0;
    if (byte === EQUALS) {
      let next = index + 1;
      while (isPadding(encoded[next])) next++;
      if (next === encoded.length || encoded[next] === LF) {
        index = next;
        continue;
      }
      const escaped = hexDigit(encoded[index + 1]) * 16 + hexDigit(encoded[index + 2]);
      if (!Number.isNaN(escaped)) {
        byte = escaped;
        index += 2;
      }
    }
    decoded[length++] = byte;
  }
  return decoded.subarray(0, length);
}

/** Where base64 gives way to plain text, as when a list appends its footer; else its length. */
export function endOfBase64(encoded: string): number {
  return PLAIN_LINE.exec(encoded)?.index ?? encoded.length;
}

function decodeBase64(encoded: Buffer): Buffer {
  const text = encoded.toString("latin1");
  const end = endOfBase64(text);
  // Node stops at the first padding, but some senders pad every line.
  const runs = text.slice(0, end).split(/=+/);
  return Buffer.concat([...runs.map((run) => Buffer.from(run, "base64")), encoded.subarray(end)]);
}

/** The content of a part, or of its first `limit` encoded bytes. */
export function decodeAtOnce(part: Part, limit: number = part.body.size): Buffer {
  const encoded = part.body.read(0, limit);
  if (part.encoding === "base64") return decodeBase64(encoded);
  return part.encoding === "quoted-printable" ? decodeQuotedPrintable(encoded) : encoded;
}

function charsetNamedIn({ contentType, header }: Part): string | undefined {
  const inEncodedWord = /=\?([\w-]+)\?[bq]\?/i.exec(`${header.get("subject")} ${header.get("from")}`)?.[1];
  return contentType.parameters.get("charset") ?? inEncodedWord;
}

/** What turns a text part's bytes, which start with `content`, into characters. `root` is its message. */
export function charsetDecoder(part: Part, content: Buffer, root: Part): (bytes: Buffer) => string {
  const declared = part.contentType.parameters.get("charset");
  const head = part.type === "text/html" ? content.toString("latin1", 0, META_SEARCH_BYTES) : "";
  const meta = /<meta\s[^<>]*?charset\s*=[\s"']*([\w-]+)/i.exec(head)?.[1];
  const hint = meta ?? (isAscii(content) ? undefined : charsetNamedIn(root));
  return (bytes) => decodeText(bytes, declared, hint);
}
