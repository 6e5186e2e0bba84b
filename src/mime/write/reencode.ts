// Changes the transfer encodings of finished MIME, and not its content, to meet a transport's constraint.

import { isUtf8 } from "node:buffer";
import { setField } from "../../header/field-list.ts";
import { toCrlf } from "../../text/line-ends.ts";
import { describePart } from "../parse/describe.ts";
import { enclosesMessage, isMultipart, isText, type Part } from "../part.ts";
import { Region } from "../region.ts";
import { MAX_DEPTH } from "../structure.ts";
import { CannotEncode, MAX_LINE } from "./encode-fields.ts";
import { type Entity, has8BitBody, leafEntity, serialize } from "./entity.ts";
import { RawEntity } from "./raw-entity.ts";
import { encodeBody, wrapQuotedPrintable } from "./transfer-encoding.ts";

// Strings here hold one character for each byte.
const HIGH_BYTES = /[\x80-\xff]/g;

export interface TransportConstraint {
  forbidden: RegExp;
  /** Completes "a header in it …", for a header that violates the constraint. */
  headerProblem: string;
}

/** For a server without 8BITMIME (RFC 6152). */
export const SEVEN_BIT: TransportConstraint = { forbidden: /[\x80-\xff]/, headerProblem: "is not ASCII" };
export const SHORT_LINES: TransportConstraint = {
  forbidden: /(?:^|\n)[^\n]{999}/,
  headerProblem: "has a line of over 998 bytes",
};
/** For an mbox whose reader does not take the `>` off a `>From ` line again. */
const MBOX_SAFE: TransportConstraint = {
  forbidden: /(?:^|\n)From /,
  headerProblem: 'has a line that starts with "From "',
};
/** Forbids all that a relay might change, which would break a signature (RFC 3156, section 3). */
export const SIGNATURE_SAFE: TransportConstraint = {
  forbidden: /[\0\r\x80-\xff]|[ \t](?:\n|$)|(?:^|\n)(?:From |[^\n]{999})/,
  headerProblem: "is not short lines of ASCII",
};

const bytesOf = (text: string): Buffer => Buffer.from(text, "latin1");

function trimLineEnds(text: string): string {
  return text.replace(/(?<![ \t\r])[ \t\r]+$/gm, "");
}

function compositeEncodingField(is8Bit: boolean): string {
  return `Content-Transfer-Encoding: ${is8Bit ? "8bit" : "7bit"}`;
}

function reencodeLeaf(entity: RawEntity, part: Part): void {
  if (part.encoding === "base64") {
    entity.body = entity.body.replace(/[^A-Za-z0-9+/=]/g, "").replace(/.{1,76}/g, "$&\n");
  } else if (part.encoding === "quoted-printable") {
    const escapeByte = (byte: string): string => encodeBody(bytesOf(byte), "quoted-printable").toString();
    entity.body = wrapQuotedPrintable(trimLineEnds(entity.body).replace(HIGH_BYTES, escapeByte));
  } else if (/^(7bit|8bit|binary|)$/.test(part.encoding)) {
    const content = bytesOf(entity.body);
    if (!part.contentType.value) {
      entity.setField(`Content-Type: text/plain; charset=${isUtf8(content) ? "utf-8" : "unknown-8bit"}`);
    }
    entity.setContent(content, isText(part) ? "quoted-printable" : "base64");
  } else {
    throw new CannotEncode(`a part's encoding is ${part.encoding}`);
  }
}

/** No mail program shows a preamble or an epilogue, so one that violates the constraint is dropped. */
function cleanHiddenText(text: string, { forbidden }: TransportConstraint): string {
  const ascii = text.replace(HIGH_BYTES, "?");
  return forbidden.test(ascii) ? "" : ascii;
}

function reencodeMultipart(
  entity: RawEntity,
  part: Part,
  constraint: TransportConstraint,
  depth: number,
): void {
  if (part.type === "multipart/signed") throw new CannotEncode("that would break its signature");
  const body = entity.splitMultipart();
  if (!body) throw new CannotEncode("a multipart lacks its boundary");
  entity.joinMultipart({
    boundary: body.boundary,
    preamble: cleanHiddenText(body.preamble, constraint),
    parts: body.parts.map((child) => reencode(child.toString(), constraint, depth + 1, child.defaultType)),
    closeDelimiter: trimLineEnds(body.closeDelimiter),
    epilogue: cleanHiddenText(body.epilogue, constraint),
  });
  entity.setField(compositeEncodingField(SEVEN_BIT.forbidden.test(entity.body)));
}

/** A message that cannot be re-encoded becomes message/global, which may be base64 as a whole (RFC 6532). */
function reencodeEnclosedMessage(entity: RawEntity, constraint: TransportConstraint, depth: number): void {
  try {
    entity.body = reencode(entity.body, constraint, depth + 1).toString();
    entity.setField(compositeEncodingField(SEVEN_BIT.forbidden.test(entity.body)));
  } catch (error) {
    if (!(error instanceof CannotEncode)) throw error;
    entity.setField("Content-Type: message/global");
    entity.setContent(bytesOf(toCrlf(entity.body)), "base64");
  }
}

/** Without a `defaultType`, `text` is a whole message. */
function reencode(
  text: string,
  constraint: TransportConstraint,
  depth: number,
  defaultType?: string,
): RawEntity {
  const { forbidden, headerProblem } = constraint;
  if (!forbidden.test(text)) return new RawEntity(text, defaultType);
  if (depth > MAX_DEPTH) throw new CannotEncode("its parts are nested too deep");
  const part = describePart(Region.holding("message", bytesOf(text)), defaultType);
  const { bodyOffset } = part.header;
  const header = trimLineEnds(text.slice(0, bodyOffset)).replace(/^\n/gm, "");
  if (forbidden.test(header)) throw new CannotEncode(`a header in it ${headerProblem}`);

  const entity = new RawEntity(`${header}\n${text.slice(bodyOffset)}`, defaultType);
  if (!defaultType && !part.header.get("mime-version")) entity.setField("MIME-Version: 1.0");
  if (!forbidden.test(entity.body)) return entity;
  if (enclosesMessage(part)) reencodeEnclosedMessage(entity, constraint, depth);
  else if (isMultipart(part)) reencodeMultipart(entity, part, constraint, depth);
  else reencodeLeaf(entity, part);
  return entity;
}

/** Parts that meet the constraint, as all that we sign does, keep every byte. */
export function reencodeMessage(message: Buffer, constraint: TransportConstraint): Buffer {
  return reencode(message.toString("latin1"), constraint, 0).bytes();
}

/** Encodes each part that has a `From ` line. A message that cannot be changed, such as a signed one, is kept. */
export function withFromLinesEncoded(message: Buffer): Buffer {
  const [envelope = ""] = /^From .*\r?\n/.exec(message.toString("latin1", 0, MAX_LINE)) ?? [];
  const text = message.toString("latin1", envelope.length);
  if (!MBOX_SAFE.forbidden.test(text)) return message;
  const isCrlf = /^[^\n]*\r\n/.test(text);
  const entity = new RawEntity(isCrlf ? text.replaceAll("\r\n", "\n") : text);
  // We would declare 8-bit text as unknown-8bit, which git refuses.
  if (!entity.describe().contentType.value) entity.setField("Content-Type: text/plain");
  try {
    return Buffer.concat([bytesOf(envelope), reencodeMessage(entity.bytes(), MBOX_SAFE)]);
  } catch (error) {
    if (error instanceof CannotEncode) return message;
    throw error;
  }
}

/** Like `reencodeMessage`, for a tree that is still being built. */
export function reencodeEntity(entity: Entity, constraint: TransportConstraint): Entity {
  const text = serialize(entity).toString("latin1");
  if (!constraint.forbidden.test(text)) return entity;
  if (entity.kind === "multipart") {
    const changed = { ...entity, parts: entity.parts.map((part) => reencodeEntity(part, constraint)) };
    return { ...changed, fields: setField(entity.fields, compositeEncodingField(has8BitBody(changed))) };
  }
  const raw = reencode(text, constraint, 0, "text/plain");
  const fields = raw.fields.map((field) => bytesOf(field).toString().replace(/\n$/, ""));
  const body = bytesOf(raw.body);
  return enclosesMessage(raw.describe())
    ? { kind: "message", fields, message: body }
    : leafEntity(fields, body);
}
