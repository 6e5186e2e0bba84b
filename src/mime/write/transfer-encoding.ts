// The content transfer encodings of RFC 2045.

import { isAscii } from "node:buffer";
import { hasLongerLines } from "nodemailer/lib/mime-funcs";
import * as quotedPrintable from "nodemailer/lib/qp";
import { toCrlf, toUnixLineEnds } from "../../text/line-ends.ts";
import { MAX_LINE } from "./encode-fields.ts";

/** The range of bytes and line lengths in unencoded data (RFC 2045, section 6.2). */
export type DataDomain = "7bit" | "8bit" | "binary";
export type TransferEncoding = DataDomain | "quoted-printable" | "base64";

/** These make a line of 76 characters. */
const BASE64_BYTES_PER_LINE = 57;
/** RFC 2045 allows 76, and escaping the F of "From " takes two more. */
const QUOTED_PRINTABLE_COLUMNS = 74;

/** `content` has LF line ends, so any CR makes it binary. */
export function domainOf(content: Buffer, maxLineLength: number = MAX_LINE): DataDomain {
  const text = content.toString("latin1");
  if (/[\0\r]/.test(text) || hasLongerLines(text, maxLineLength)) return "binary";
  return isAscii(content) ? "7bit" : "8bit";
}

/** Text with NUL bytes, such as UTF-16, is left alone: its line ends are not single bytes. */
export function withLineEnds(text: Buffer, ending: string): Buffer {
  if (text.includes(0)) return text;
  return ending === "\n" ? toUnixLineEnds(text) : toCrlf(text);
}

/** Wraps text that is quoted-printable already, and escapes "From " so that no mbox changes it. */
export function wrapQuotedPrintable(encoded: string): string {
  const lines = encoded.split(/\r?\n/).map((line) => quotedPrintable.wrap(line, QUOTED_PRINTABLE_COLUMNS));
  return lines
    .join("\n")
    .replaceAll("\r\n", "\n")
    .replace(/^From /gm, "=46rom ");
}

function encodeBase64(content: Buffer): Buffer {
  const lineCount = Math.ceil(content.length / BASE64_BYTES_PER_LINE);
  const body = Buffer.alloc(Math.ceil(content.length / 3) * 4 + lineCount, "\n");
  for (let start = 0, offset = 0; start < content.length; start += BASE64_BYTES_PER_LINE) {
    const line = content.toString("base64", start, start + BASE64_BYTES_PER_LINE);
    offset += body.write(line, offset, "latin1") + 1;
  }
  return body;
}

export function encodeBody(content: Buffer, encoding: TransferEncoding): Buffer {
  if (encoding === "base64") return encodeBase64(content);
  if (encoding !== "quoted-printable") return content;
  return Buffer.from(wrapQuotedPrintable(quotedPrintable.encode(content)));
}
