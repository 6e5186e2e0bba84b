import { isAscii, isUtf8 } from "node:buffer";
import { onDemand } from "../base/package.ts";
import { isSurelyUtf8, likelyCharsets } from "./charset-detection.ts";

const iconv = onDemand<typeof import("iconv-lite")>("iconv-lite");

type Decoder = (bytes: Buffer) => string;

/** What Windows-1252 has at 0x80 to 0x9f. Node 20's TextDecoder gets these wrong. */
const WINDOWS_1252_EXTRAS = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const UTF8_RUN_OR_STRAY =
  /(?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}){1,1000}|([\x80-\xff])/g;
const KOREAN_DESIGNATOR = "\x1b$)C";
const SHIFT_TO_JAPANESE = Buffer.from("\x1b$B");

// Labels are compared in lower case, without punctuation or a leading "x-".
/** Labels that say no more than the bytes do, and iconv-lite's names for things that are no charset. */
const UNINFORMATIVE = /^(|utf8|(us)?ascii|ansix341968|unknown(8bit)?|default(charset)?|base64|hex|binary)$/;
const WESTERN = /^(iso88591(1987)?|latin1|(windows|cp)1252)$/;
/** Charsets in which any bytes at all may be valid UTF-8 too. */
const UNLIKE_ASCII = /utf-?(7|16|32)|ucs|unicode/i;
const CODE_PAGES = new Map([
  [20866, "koi8-r"],
  [21866, "koi8-u"],
  [50220, "iso-2022-jp"],
  [50221, "iso-2022-jp"],
  [50225, "iso-2022-kr"],
  [51932, "euc-jp"],
  [51949, "euc-kr"],
  [54936, "gb18030"],
  [65001, "utf-8"],
]);
const TRIED_BYTES = 64 * 1024;
/** Windows numbers the parts of ISO 8859 from here. */
const ISO_8859_CODE_PAGE = 28590;
/** Mail labelled with the first of each pair is routinely written in the second. */
const WIDER_CHARSETS = new Map([
  ["gb2312", "gb18030"],
  ["gbk", "gb18030"],
  ["iso88599", "windows1254"],
  ["tis620", "windows874"],
  ["iso88598i", "iso88598"],
  ["iso88596i", "iso88596"],
]);

function decodeWindows1252(bytes: Buffer): string {
  const latin1 = bytes.toString("latin1");
  return latin1.replace(/[\x80-\x9f]/g, (control) =>
    WINDOWS_1252_EXTRAS.charAt(control.charCodeAt(0) - 0x80),
  );
}

function decodeIso2022Jp(bytes: Buffer): string {
  // This charset has no 8-bit bytes, so text that does is in one of Japan's other two.
  if (!isAscii(bytes) && !bytes.includes(SHIFT_TO_JAPANESE)) {
    const asEuc = iconv().decode(bytes, "euc-jp");
    return asEuc.includes("\ufffd") ? iconv().decode(bytes, "shift_jis") : asEuc;
  }
  // Joined encoded words shift out and at once in again, which the standard decoder calls an error.
  const shifts = bytes.toString("latin1").replace(/\x1b\([BJ](?=\x1b)/g, "");
  return new TextDecoder("iso-2022-jp").decode(Buffer.from(shifts, "latin1"));
}

/** RFC 1557: between SO and SI, the text is EUC-KR without its high bits. A line ends shifted in. */
function decodeIso2022Kr(bytes: Buffer): string {
  const withHighBit = (character: string): string => String.fromCharCode(character.charCodeAt(0) | 0x80);
  const euc = bytes
    .toString("latin1")
    .replaceAll(KOREAN_DESIGNATOR, "")
    .replace(/\x0e([^\x0f\n]*)/g, (_, shifted: string) => shifted.replace(/[!-~]/g, withHighBit))
    .replace(/[\x0e\x0f]/g, "");
  return iconv().decode(Buffer.from(euc, "latin1"), "euc-kr");
}

/** Undefined for a label that is unknown, or tells nothing that a look at the bytes would not. */
function decoderFor(label: string | undefined): Decoder | undefined {
  const name = (label ?? "").toLowerCase().replace(/^3d|^x-|[^a-z0-9]/g, "");
  if (UNINFORMATIVE.test(name)) return undefined;
  if (WESTERN.test(name)) return decodeWindows1252;
  if (name.includes("iso2022jp")) return decodeIso2022Jp;
  if (name.includes("iso2022kr")) return decodeIso2022Kr;
  const charset = WIDER_CHARSETS.get(name) ?? name;
  // iconv-lite takes a tenth of a second to build this one's tables.
  if (charset === "gb18030") return (bytes) => new TextDecoder(charset).decode(bytes);
  if (charset === "constructor" || !iconv().encodingExists(charset)) return undefined;
  return (bytes) => iconv().decode(bytes, charset);
}

let decodeFallback: Decoder | undefined;
let fallbackName = "";

/** A hint for `decodeText` that leaves nothing to detection. */
export function fallbackCharset(): string {
  return fallbackName || "windows-1252";
}

/**
 * Sets the charset of 8-bit text that declares none and is not UTF-8; with none, it is detected. False if it
 * is unknown.
 */
export function setFallbackCharset(charset: string = ""): boolean {
  const decoder = /^utf-?8$/i.test(charset) ? (bytes: Buffer) => bytes.toString() : decoderFor(charset);
  if (charset && !decoder) return false;
  decodeFallback = decoder;
  fallbackName = charset;
  return true;
}

/** The charset that Windows means by a number. */
export function charsetOfCodePage(codePage: number): string {
  const isoPart = codePage - ISO_8859_CODE_PAGE;
  return CODE_PAGES.get(codePage) ?? (isoPart > 0 && isoPart <= 16 ? `iso-8859-${isoPart}` : `cp${codePage}`);
}

/** Whether a label is of use for 8-bit text that is not UTF-8. */
export function namesLegacyCharset(label: string | undefined): boolean {
  // A UTF-16 label that was itself readable as ASCII must be wrong.
  return label !== undefined && !UNLIKE_ASCII.test(label) && decoderFor(label) !== undefined;
}

function byteOrderMark(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  return undefined;
}

/** UTF-8 with a few bytes of another charset in it, as when a list adds its footer. Else undefined. */
function decodeMostlyUtf8(bytes: Buffer): string | undefined {
  const raw = bytes.toString("latin1");
  let lead = 0;
  for (const [run, stray] of raw.matchAll(UTF8_RUN_OR_STRAY)) {
    lead += stray ? -1 : Math.ceil(run.length / 3);
    // Legacy text is recognised early, so it need not be read to its end.
    if (lead < -16) return undefined;
  }
  if (lead <= 0) return undefined;
  return raw.replace(UTF8_RUN_OR_STRAY, (run, stray) => {
    const piece = Buffer.from(run, "latin1");
    return stray ? (decodeFallback ?? decodeWindows1252)(piece) : piece.toString();
  });
}

/**
 * Text from mail. `declared` is the charset that the text names, which may be wrong or unknown.
 * `hint` is one named elsewhere in the message, tried when the text turns out not to be UTF-8.
 */
export function decodeText(bytes: Buffer, declared?: string, hint?: string): string {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return decodeText(bytes.subarray(3));
  const label = byteOrderMark(bytes) ?? declared;
  const decoder = decoderFor(label);
  const ascii = isAscii(bytes);
  // Western text is never valid UTF-8 by chance, nor is ISO-2022-JP ever 8-bit.
  const mayBeUtf8 = decoder === decodeWindows1252 || (decoder === decodeIso2022Jp && !ascii);
  if (decoder && !mayBeUtf8) return (!ascii && mislabelledUtf8(bytes, decoder, label)) || decoder(bytes);
  if (ascii && bytes.includes(KOREAN_DESIGNATOR)) return decodeIso2022Kr(bytes);
  if (ascii) return bytes.includes(SHIFT_TO_JAPANESE) ? decodeIso2022Jp(bytes) : bytes.toString("latin1");
  if (isUtf8(bytes)) return bytes.toString();
  return decodeMostlyUtf8(bytes) ?? (decoder ?? guessedDecoder(bytes, hint))(bytes);
}

/** The text of bytes that are UTF-8, whatever their label says. Else undefined. */
function mislabelledUtf8(bytes: Buffer, labelled: Decoder, label: string = ""): string | undefined {
  if (UNLIKE_ASCII.test(label) || !isUtf8(bytes)) return undefined;
  const text = bytes.toString();
  return isSurelyUtf8(text) || /[\x80-\x9f\ufffd]/.test(labelled(bytes)) ? text : undefined;
}

function guessedDecoder(bytes: Buffer, hint: string | undefined): Decoder {
  const hinted = namesLegacyCharset(hint) ? decoderFor(hint) : undefined;
  return hinted ?? decodeFallback ?? detectedDecoder(bytes) ?? decodeWindows1252;
}

/** A charset is ruled out if more than a stray byte has no meaning in it. */
function detectedDecoder(bytes: Buffer): Decoder | undefined {
  const fits = (decoder: Decoder | undefined): boolean => {
    const text = decoder?.(bytes.subarray(0, TRIED_BYTES));
    return text !== undefined && (text.match(/\ufffd(?!$)/g)?.length ?? 0) <= text.length / 200;
  };
  return likelyCharsets(bytes).map(decoderFor).find(fits);
}

/** A file that a user wrote (profile, format, template), however their editor saved it. */
export function decodeUserFile(bytes: Buffer): string {
  return decodeText(bytes).replace(/\r\n?/g, "\n");
}
