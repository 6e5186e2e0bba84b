// Fixes to the text of a part. Each returns a description of its change, if it made one.

import { UserError } from "../../base/errors.ts";
import { onDemand } from "../../base/package.ts";
import { encodingProblem } from "../../mime/content.ts";
import type { RawEntity } from "../../mime/write/raw-entity.ts";
import type { DataDomain } from "../../mime/write/transfer-encoding.ts";
import { domainOf, withLineEnds } from "../../mime/write/transfer-encoding.ts";
import { decodeText } from "../../text/charset.ts";

const iconv = onDemand<typeof import("iconv-lite")>("iconv-lite");

export function decodeBody(entity: RawEntity, allowed: DataDomain): string | undefined {
  const part = entity.describe();
  if (!/^(base64|quoted-printable)$/.test(part.encoding) || encodingProblem(part)) return undefined;
  const content = withLineEnds(entity.content(), "\n");
  const domain = domainOf(content);
  if (domain === "binary" && allowed !== "binary") return undefined;
  const exceedsDomain = domain === "8bit" && allowed === "7bit";
  if (exceedsDomain && part.encoding !== "base64") return undefined;
  entity.setContent(content, exceedsDomain ? "quoted-printable" : domain);
  return `decode ${part.type}`;
}

export function assertCharset(charset: string): void {
  if (!iconv().encodingExists(charset)) throw new UserError(`unknown charset ${charset}`);
}

/** `lineEnding` applies to text that stays in base64. */
export function convertCharset(entity: RawEntity, charset: string, lineEnding: string): string | undefined {
  const part = entity.describe();
  const { type, encoding, contentType } = part;
  const declared = contentType.parameters.get("charset");
  if (type !== "text/plain" || declared?.toLowerCase() === charset.toLowerCase() || encodingProblem(part))
    return undefined;
  const text = decodeText(entity.content(), declared).replaceAll("\r\n", "\n");
  const content = iconv().encode(text, charset);
  if (text.includes("\ufffd") || iconv().decode(content, charset) !== text) {
    throw new UserError(
      `the text cannot be converted from ${declared ?? "us-ascii"} to ${charset} without loss`,
    );
  }
  entity.setType(type, { charset });
  if (encoding === "base64" || content.includes(0)) {
    entity.setContent(withLineEnds(content, lineEnding), "base64");
  } else {
    entity.setContent(content, encoding === "quoted-printable" ? encoding : domainOf(content));
  }
  return `convert ${declared ?? "us-ascii"} to ${charset}`;
}
