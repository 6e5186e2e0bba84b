// Finished MIME with the same content, in the transfer encodings that its way demands.

import { isUtf8 } from "node:buffer";
import { toCrlf } from "../../text/line-ends.ts";
import { escapeRegExp } from "../../text/patterns.ts";
import { describePart } from "../parse/describe.ts";
import { enclosesMessage, isMultipart, isText, type Part } from "../part.ts";
import { Region } from "../region.ts";
import { MAX_DEPTH } from "../structure.ts";
import { CannotEncode } from "./encode-fields.ts";
import type { Entity } from "./entity.ts";
import { leafEntity, serialize } from "./entity.ts";
import { encodeBody, wrapQuotedPrintable } from "./transfer-encoding.ts";

// Here a string holds one character for each byte.
const HIGH_BYTES = /[\x80-\xff]/g;

/** What may not travel, and what to say of a header that has it. */
export interface Hazard {
  pattern: RegExp;
  inHeader: string;
}

/** For a server without 8BITMIME (RFC 6152). */
export const EIGHT_BIT: Hazard = { pattern: /[\x80-\xff]/, inHeader: "is not ASCII" };
export const LONG_LINES: Hazard = { pattern: /(?:^|\n)[^\n]{999}/, inHeader: "has a line of over 998 bytes" };
/** All that a relay might change, and so break a signature (section 3 of RFC 3156). */
export const CHANGEABLE: Hazard = {
  pattern: /[\0\r\x80-\xff]|[ \t](?:\n|$)|(?:^|\n)(?:From |[^\n]{999})/,
  inHeader: "is not short lines of ASCII",
};

const bytesOf = (text: string): Buffer => Buffer.from(text, "latin1");

function base64Lines(digits: string): string {
  return digits.replace(/.{1,76}/g, "$&\n");
}

function withField(header: string, name: string, value: string): string {
  const rest = header.replace(new RegExp(`^${name}[ \\t]*:.*\\r?\\n([ \\t].*\\r?\\n)*`, "gim"), "");
  return `${rest}${name}: ${value}\n`;
}

function inBase64(header: string, body: string): string {
  const labelled = withField(header, "Content-Transfer-Encoding", "base64");
  return `${labelled}\n${base64Lines(bytesOf(body).toString("base64"))}`;
}

function trimLineEnds(text: string): string {
  return text.replace(/(?<![ \t\r])[ \t\r]+$/gm, "");
}

function encodedLeaf(part: Part, header: string, body: string): string {
  if (part.encoding === "base64") return `${header}\n${base64Lines(body.replace(/[^A-Za-z0-9+/=]/g, ""))}`;
  if (part.encoding === "quoted-printable") {
    const escaped = trimLineEnds(body).replace(HIGH_BYTES, (byte) =>
      encodeBody(bytesOf(byte), "quoted-printable").toString(),
    );
    return `${header}\n${wrapQuotedPrintable(escaped)}`;
  }
  if (!/^(7bit|8bit|binary|)$/.test(part.encoding)) {
    throw new CannotEncode(`a part's encoding is ${part.encoding}`);
  }
  const charset = isUtf8(bytesOf(body)) ? "utf-8" : "unknown-8bit";
  const typed = part.contentType.value
    ? header
    : withField(header, "Content-Type", `text/plain; charset=${charset}`);
  if (!isText(part)) return inBase64(typed, body);
  const labelled = withField(typed, "Content-Transfer-Encoding", "quoted-printable");
  return `${labelled}\n${encodeBody(bytesOf(body), "quoted-printable")}`;
}

/** The text before the first part and after the last, which no mail program shows. */
function tidied(text: string, { pattern }: Hazard): string {
  const plain = text.replace(HIGH_BYTES, "?");
  return pattern.test(plain) ? "" : plain;
}

function encodedParts(part: Part, body: string, hazard: Hazard, depth: number): string {
  if (part.type === "multipart/signed") throw new CannotEncode("that would break its signature");
  const delimiter = `--${part.contentType.parameters.get("boundary") ?? ""}`;
  const escaped = escapeRegExp(delimiter);
  // The odd pieces are the delimiters, each with the line breaks around it.
  const pieces = body.split(new RegExp(`((?:^|\\r?\\n)${escaped}(?:--)?[ \\t]*(?:\\r?\\n|$))`));
  if (pieces.length === 1) throw new CannotEncode("a multipart lacks its boundary");
  const defaultType = part.type === "multipart/digest" ? "message/rfc822" : "text/plain";
  const encoded = pieces.map((piece, index) => {
    if (index % 2 === 1) return trimLineEnds(piece);
    const isPart = pieces[index - 1]?.trim() === delimiter;
    return isPart ? encodedEntity(piece, hazard, depth + 1, defaultType) : tidied(piece, hazard);
  });
  return encoded.join("");
}

/** A message that cannot be changed goes whole, as the one type of message that may be encoded (RFC 6532). */
function encodedEnclosure(header: string, body: string, hazard: Hazard, depth: number): string {
  try {
    return withBody(header, encodedEntity(body, hazard, depth + 1));
  } catch (error) {
    if (!(error instanceof CannotEncode)) throw error;
    return inBase64(withField(header, "Content-Type", "message/global"), toCrlf(body));
  }
}

/** A multipart or a message says whether there is 8-bit text inside it. */
function withBody(header: string, body: string): string {
  const encoding = EIGHT_BIT.pattern.test(body) ? "8bit" : "7bit";
  return `${withField(header, "Content-Transfer-Encoding", encoding)}\n${body}`;
}

/** Without a `defaultType`, it is a whole message. */
function encodedEntity(text: string, hazard: Hazard, depth: number, defaultType?: string): string {
  if (!hazard.pattern.test(text)) return text;
  if (depth > MAX_DEPTH) throw new CannotEncode("its parts are nested too deep");
  const part = describePart(Region.holding("message", bytesOf(text)), defaultType);
  const { bodyOffset } = part.header;
  const fields = trimLineEnds(text.slice(0, bodyOffset)).replace(/^\n/gm, "");
  if (hazard.pattern.test(fields)) throw new CannotEncode(`a header in it ${hazard.inHeader}`);
  const header =
    defaultType || part.header.get("mime-version") ? fields : withField(fields, "MIME-Version", "1.0");
  const body = text.slice(bodyOffset);
  if (!hazard.pattern.test(body)) return `${header}\n${body}`;
  if (enclosesMessage(part)) return encodedEnclosure(header, body, hazard, depth);
  if (!isMultipart(part)) return encodedLeaf(part, header, body);
  return withBody(header, encodedParts(part, body, hazard, depth));
}

/** Parts that are free of the hazard, as all that we sign is, stay the same in every byte. */
export function reencodeMessage(message: Buffer, hazard: Hazard): Buffer {
  return bytesOf(encodedEntity(message.toString("latin1"), hazard, 0));
}

export function reencodeEntity(entity: Entity, hazard: Hazard): Entity {
  const bytes = bytesOf(encodedEntity(serialize(entity).toString("latin1"), hazard, 0, "text/plain"));
  const headerEnd = bytes.indexOf("\n\n");
  return leafEntity(bytes.toString("utf8", 0, headerEnd).split(/\n(?![ \t])/), bytes.subarray(headerEnd + 2));
}
