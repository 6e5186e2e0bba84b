// Changes to the text of a part. Each returns what it did, if anything.
import { isAscii } from "node:buffer";
import { hasLongerLines } from "nodemailer/lib/mime-funcs";
import { UserError } from "../../base/errors.ts";
import { onDemand } from "../../base/package.ts";
import { damageIn } from "../../mime/content.ts";
import { MAX_LINE } from "../../mime/write/encode-fields.ts";
import { base64Entity, type Entity, quotedPrintableEntity } from "../../mime/write/entity.ts";
import { decodeText } from "../../text/charset.ts";
import type { RawEntity } from "./raw-entity.ts";

const iconv = onDemand<typeof import("iconv-lite")>("iconv-lite");

/** How much a decoded part may hold. */
export type Breadth = "7bit" | "8bit" | "binary";

function breadthOf(content: Buffer): Breadth {
  const text = content.toString("latin1");
  if (/[\0\r]/.test(text) || hasLongerLines(text, MAX_LINE)) return "binary";
  return isAscii(content) ? "7bit" : "8bit";
}

export function unencoded(body: Buffer): Entity {
  return { fields: [`Content-Transfer-Encoding: ${breadthOf(body)}`], body };
}

/** Text with zero bytes, such as UTF-16, has no line ends that are bytes of their own. */
export function withLineEnds(content: Buffer, ending: string): Buffer {
  return content.includes(0)
    ? content
    : Buffer.from(content.toString("latin1").replace(/\r?\n/g, ending), "latin1");
}

export function decodeBody(entity: RawEntity, allowed: Breadth): string | undefined {
  const part = entity.describe();
  if (!/^(base64|quoted-printable)$/.test(part.encoding) || damageIn(part)) return undefined;
  const content = withLineEnds(entity.content(), "\n");
  const needed = breadthOf(content);
  if (needed === "binary" && allowed !== "binary") return undefined;
  const isTooWide = needed === "8bit" && allowed === "7bit";
  if (isTooWide && part.encoding !== "base64") return undefined;
  entity.setBody(isTooWide ? quotedPrintableEntity([], content) : unencoded(content));
  return `decode ${part.type}`;
}

export function assertCharset(charset: string): void {
  if (!iconv().encodingExists(charset)) throw new UserError(`unknown charset ${charset}`);
}

/** `lineEnding` is that of text which stays in base64. */
export function convertCharset(entity: RawEntity, charset: string, lineEnding: string): string | undefined {
  const part = entity.describe();
  const { type, encoding, contentType } = part;
  const declared = contentType.parameters.get("charset");
  if (type !== "text/plain" || declared?.toLowerCase() === charset.toLowerCase() || damageIn(part))
    return undefined;
  const text = decodeText(entity.content(), declared).replaceAll("\r\n", "\n");
  const content = iconv().encode(text, charset);
  if (text.includes("\ufffd") || iconv().decode(content, charset) !== text) {
    throw new UserError(
      `the text cannot be converted from ${declared ?? "us-ascii"} to ${charset} without loss`,
    );
  }
  entity.setType(type, { charset });
  if (encoding === "base64" || content.includes(0))
    entity.setBody(base64Entity([], withLineEnds(content, lineEnding)));
  else
    entity.setBody(encoding === "quoted-printable" ? quotedPrintableEntity([], content) : unencoded(content));
  return `convert ${declared ?? "us-ascii"} to ${charset}`;
}
