// The MIME body of an outgoing message. Lines end in LF here; SMTP turns that into CRLF.
import { isAscii, isUtf8 } from "node:buffer";
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { buildHeaderValue, hasLongerLines, parseHeaderValue } from "nodemailer/lib/mime-funcs";
import { attempt, UserError } from "../../base/errors.ts";
import type { Attachment } from "../../compose/draft/attachments.ts";
import { type DraftText, MAX_MESSAGE_BYTES, unfold } from "../../compose/draft/draft-text.ts";
import { withoutEncodedGuards, withoutGuards } from "../../compose/draft/guard.ts";
import { encodeField, fold, MAX_LINE, PREFERRED_LINE } from "./encode-fields.ts";
import { asQuotedPrintable } from "./quoted-printable.ts";
import { CannotEncode, type Hazard, LONG_LINES, reencodePart } from "./reencode.ts";

export interface Entity {
  /** Whole header fields, without their last newline. */
  fields: string[];
  body: Buffer;
}

/** These make a line of 76 characters. */
const BASE64_BYTES_PER_LINE = 57;

export function serialize({ fields, body }: Entity): Buffer {
  return Buffer.concat([Buffer.from(`${fields.map((field) => `${field}\n`).join("")}\n`), body]);
}

/** The same content, with each part that has the hazard in a transfer encoding. */
export function reencoded(entity: Entity, hazard: Hazard): Entity {
  try {
    const bytes = reencodePart(serialize(entity), hazard);
    const headerEnd = bytes.indexOf("\n\n");
    return {
      fields: bytes.toString("utf8", 0, headerEnd).split(/\n(?![ \t])/),
      body: bytes.subarray(headerEnd + 2),
    };
  } catch (error) {
    throw error instanceof CannotEncode
      ? new UserError(`unable to encode the draft: ${error.message}`)
      : error;
  }
}

export function structuredField(name: string, value: string, params: Record<string, string>): string {
  return fold(`${name}: ${buildHeaderValue({ value, params })}`);
}

/** What a multipart or a message, which may not be encoded, has to say about the bytes inside it. */
function eightBitField(body: Buffer): string[] {
  return isAscii(body) ? [] : ["Content-Transfer-Encoding: 8bit"];
}

export function base64Entity(fields: string[], content: Buffer): Entity {
  const lineCount = Math.ceil(content.length / BASE64_BYTES_PER_LINE);
  const body = Buffer.alloc(Math.ceil(content.length / 3) * 4 + lineCount, "\n");
  for (let start = 0, offset = 0; start < content.length; start += BASE64_BYTES_PER_LINE) {
    offset +=
      body.write(content.toString("base64", start, start + BASE64_BYTES_PER_LINE), offset, "latin1") + 1;
  }
  return { fields: [...fields, "Content-Transfer-Encoding: base64"], body };
}

/** Text goes as it is if any server would carry it unchanged, and else as quoted-printable. */
function textEntity(fields: string[], content: Buffer): Entity {
  const text = content.toString("latin1").replace(/(?<=[^\n])$/, "\n");
  const body = Buffer.from(text, "latin1");
  if (!/[^\t\n\x20-\x7e]/.test(text) && !hasLongerLines(text, PREFERRED_LINE)) return { fields, body };
  return quotedPrintableEntity(fields, body);
}

export function quotedPrintableEntity(fields: string[], body: Buffer): Entity {
  return {
    fields: [...fields, "Content-Transfer-Encoding: quoted-printable"],
    body: Buffer.from(asQuotedPrintable(body)),
  };
}

export function plainTextEntity(text: string, fields: string[] = []): Entity {
  const content = Buffer.from(text);
  const charset = isAscii(content) ? "us-ascii" : "utf-8";
  return textEntity([`Content-Type: text/plain; charset=${charset}`, ...fields], content);
}

export function messageEntity(message: Buffer, fields: string[] = []): Entity {
  return { fields: ["Content-Type: message/rfc822", ...fields, ...eightBitField(message)], body: message };
}

export function attachmentEntity({ path, name, ...chosen }: Attachment): Entity {
  const content = attempt(`attach ${path}`, () => readFileSync(path));
  const disposition = structuredField("Content-Disposition", chosen.disposition, { filename: name });
  const isText = isUtf8(content) && !content.includes(0);
  let type = chosen.type === "application/octet-stream" && isText ? "text/plain" : chosen.type;

  if (type === "message/rfc822") {
    const text = content.toString("latin1").replaceAll("\r\n", "\n");
    const canTravel = !/[\0\r]/.test(text) && !hasLongerLines(text, MAX_LINE);
    if (canTravel) return messageEntity(Buffer.from(text, "latin1"), [disposition]);
  }
  // These types may not be base64.
  if (/^(message|multipart)\//.test(type)) type = "application/octet-stream";
  // With no charset, text would claim to be ASCII.
  const charset = type.startsWith("text/") ? { charset: isText ? "utf-8" : "unknown-8bit" } : undefined;
  // Calendar programs go by this parameter, which must repeat what the file says (RFC 6047).
  const method = type === "text/calendar" && /^METHOD:([A-Z]+)\r?$/m.exec(content.toString())?.[1];
  const parameters = { ...charset, ...(method ? { method } : {}), name };
  return base64Entity([structuredField("Content-Type", type, parameters), disposition], content);
}

export function multipartEntity(
  parts: readonly Entity[],
  subtype: string = "mixed",
  parameters: Record<string, string> = {},
): Entity {
  const boundary = `=_${randomBytes(12).toString("hex")}`;
  const body = Buffer.concat([
    ...parts.flatMap((part) => [Buffer.from(`--${boundary}\n`), serialize(part), Buffer.from("\n")]),
    Buffer.from(`--${boundary}--\n`),
  ]);
  return {
    fields: [
      structuredField("Content-Type", `multipart/${subtype}`, { ...parameters, boundary }),
      ...eightBitField(body),
    ],
    body,
  };
}

/** The text as its recipients will read it. */
export function readableBody(draft: DraftText): string {
  return withoutGuards(Buffer.from(draft.body)).toString();
}

/** The draft's own body. Its template, or a program such as mhbuild, may have said what that is. */
function bodyEntity(draft: DraftText): Entity {
  const [typeField] = draft.named("content-type");
  const [encodingField] = draft.named("content-transfer-encoding");
  const own = draft.fields.filter(({ name, value }) => /^content-/i.test(name) && value !== "");
  const encode = (fields: typeof own): string[] => fields.map((field) => encodeField(draft, field));
  const others = encode(own.filter((field) => field !== typeField && field !== encodingField));
  const text = readableBody(draft);
  if (!typeField) return plainTextEntity(text, others);

  const { value: type, params } = parseHeaderValue(unfold(typeField.value));
  const content = withoutGuards(draft.bodyBytes);
  const isEncoded = /base64|quoted-printable/i.test(encodingField?.value ?? "");
  if (isEncoded || !/^text\//i.test(type)) {
    return reencoded({ fields: encode(own), body: withoutEncodedGuards(draft.bodyBytes) }, LONG_LINES);
  }

  // A template's charset is only a guess at what the editor will save.
  const isLegacyCharset = !/^(us-ascii|utf-?8)$/i.test(params.charset ?? "us-ascii");
  const keepsCharset = isAscii(content) || (isLegacyCharset && !isUtf8(content));
  const labelled = structuredField(
    "Content-Type",
    type,
    keepsCharset ? params : { ...params, charset: "utf-8" },
  );
  return textEntity([labelled, ...others], keepsCharset ? content : Buffer.from(text));
}

/** Calendar programs act on an answer that is an alternative to the text, and leave an attached one alone. */
function isCalendarReply({ fields: [type = ""] }: Entity): boolean {
  return /^Content-Type: text\/calendar;.*\smethod=REPLY/s.test(type);
}

/** The body of a draft with its attachments. */
export function draftEntity(draft: DraftText, attachments: readonly Attachment[]): Entity {
  let total = draft.bodyBytes.length;
  for (const { field, path, problem, size } of attachments) {
    total += size;
    if (problem) throw draft.errorAt(field, `${path}: ${problem}`);
    if (total > MAX_MESSAGE_BYTES) {
      throw draft.errorAt(field, `${path} takes the message past the limit of ${MAX_MESSAGE_BYTES >> 20} MB`);
    }
  }
  if (attachments.length === 0) return bodyEntity(draft);
  const text = draft.body.trim() === "" ? [] : [bodyEntity(draft)];
  const files = attachments.map(attachmentEntity);
  const [first, ...others] = files;
  if (!first || !isCalendarReply(first)) return multipartEntity([...text, ...files]);
  const inline = {
    ...first,
    fields: first.fields.filter((field) => !field.startsWith("Content-Disposition")),
  };
  const answer = multipartEntity([...text, inline], "alternative");
  return others.length > 0 ? multipartEntity([answer, ...others]) : answer;
}
