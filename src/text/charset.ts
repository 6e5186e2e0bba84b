import { isUtf8 } from "node:buffer";
import { onDemand } from "../base/package.ts";

// Not TextDecoder: Node 20 decodes Windows-1252 as Latin-1.
const iconv = onDemand<typeof import("iconv-lite")>("iconv-lite");

export const DEFAULT_FALLBACK_CHARSET = "windows-1252";
let fallbackCharset = DEFAULT_FALLBACK_CHARSET;

/** Sets the charset of 8-bit text that declares none and is not UTF-8. False if it is unknown. */
export function setFallbackCharset(charset: string): boolean {
  const known = charset === DEFAULT_FALLBACK_CHARSET || iconv().encodingExists(charset);
  if (known) fallbackCharset = charset;
  return known;
}

/** Text from mail. `declared` is the charset that the mail names, which may be wrong or unknown. */
export function decodeText(bytes: Buffer, declared?: string): string {
  const isPlain = declared === undefined || /^(us-ascii|utf-?8)$/i.test(declared);
  if (!isPlain && iconv().encodingExists(declared)) return iconv().decode(bytes, declared);
  return isUtf8(bytes) ? bytes.toString("utf8") : iconv().decode(bytes, fallbackCharset);
}

function byteOrderMark(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  return undefined;
}

/** A file that a user wrote (profile, format, template), however their editor saved it. */
export function decodeUserFile(bytes: Buffer): string {
  return decodeText(bytes, byteOrderMark(bytes))
    .replace(/^\ufeff/, "")
    .replace(/\r\n?/g, "\n");
}
