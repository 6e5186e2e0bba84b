import { isUtf8 } from "node:buffer";
import type { MessageHead, StoredMessage } from "../../store/message.ts";
import { decodeText, fallbackCharset } from "../../text/charset.ts";

/** How much of the body `{body}` holds in nmh. */
const BODY_BYTES = 8191;
const LONGEST_UTF8_CHARACTER = 4;
/** Enough, for nearly every body, to fill a line once its white space is compressed. */
const BYTES_PER_COLUMN = 4;

/** How much of the body to read along with the header, for a line of `columns`. */
export function bodyBytesFor(columns: number): number {
  return Math.min(BODY_BYTES, BYTES_PER_COLUMN * columns);
}

/** The offset after the first `columns` + 1 visible characters; undefined if there are fewer. */
function endOfColumns(body: string, columns: number): number | undefined {
  let visible = 0;
  for (let index = 0; index < body.length; index++) {
    const byte = body.charCodeAt(index);
    if (byte > 0x20 && byte < 0x7f && ++visible > columns) return index + 1;
  }
  return undefined;
}

/** Half a character at the end would make all of the text look like a legacy charset. */
function withoutCutCharacter(bytes: Buffer): Buffer {
  if (bytes.length < BODY_BYTES) return bytes;
  for (let cut = 0; cut < LONGEST_UTF8_CHARACTER; cut++) {
    const kept = bytes.subarray(0, bytes.length - cut);
    if (isUtf8(kept)) return kept;
  }
  return bytes;
}

/** Unlike decodeText, this leaves the escapes of ISO-2022 alone, as nmh's `{body}` does, and detects nothing. */
function asWritten(bytes: Buffer): string {
  return isUtf8(bytes) ? bytes.toString() : decodeText(bytes, undefined, fallbackCharset());
}

/**
 * `{body}`: the start of the body, not decoded. It may stop once it holds more than `columns` can show.
 * The head must have been read with `bodyBytesFor(columns)`.
 */
export function bodyStart(message: StoredMessage, { header, body }: MessageHead, columns: number): string {
  const isWhole = body.length < bodyBytesFor(columns);
  const end = endOfColumns(body, columns) ?? (isWhole ? body.length : undefined);
  if (end === undefined) return asWritten(withoutCutCharacter(message.read(header.bodyOffset, BODY_BYTES)));
  const start = body.slice(0, end);
  return /[\x80-\xff]/.test(start) ? asWritten(Buffer.from(start, "latin1")) : start;
}
