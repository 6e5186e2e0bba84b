import { isUtf8 } from "node:buffer";
import type { MessageHead, StoredMessage } from "../../store/message.ts";
import { decodeText } from "../../text/charset.ts";

/** How much of the body `{body}` holds in nmh. */
const BODY_BYTES = 8191;
const LONGEST_UTF8_CHARACTER = 4;

/** Where `bytes` has held more than `columns` visible characters, if it ever does. */
function endOfColumns(bytes: Buffer, start: number, columns: number): number | undefined {
  const limit = Math.min(bytes.length, start + BODY_BYTES);
  let visible = 0;
  for (let index = start; index < limit; index++) {
    const byte = bytes[index] as number;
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

/** Unlike decodeText, this leaves the escapes of ISO-2022 alone, as nmh's `{body}` does. */
function asWritten(bytes: Buffer): string {
  return isUtf8(bytes) ? bytes.toString() : decodeText(bytes);
}

/** `{body}`: the start of the body, not decoded. It may stop once it holds more than `columns` can show. */
export function bodyStart(message: StoredMessage, { header, bytes }: MessageHead, columns: number): string {
  const { bodyOffset } = header;
  const end = endOfColumns(bytes, bodyOffset, columns);
  if (end !== undefined) return asWritten(bytes.subarray(bodyOffset, end));
  return asWritten(withoutCutCharacter(message.read(bodyOffset, BODY_BYTES)));
}
