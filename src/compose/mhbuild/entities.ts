// mhbuild's choice of Content- fields and transfer encoding for a part.

import { isAscii, isUtf8 } from "node:buffer";
import { randomBytes } from "node:crypto";
import { encodeWords } from "nodemailer/lib/mime-funcs";
import { fold, structuredField } from "../../mime/write/encode-fields.ts";
import { appendFields, type Entity, leafEntity, serialize } from "../../mime/write/entity.ts";
import type { TransferEncoding } from "../../mime/write/transfer-encoding.ts";
import { domainOf, withLineEnds } from "../../mime/write/transfer-encoding.ts";
import type { ContentAttributes, ExternalContent, ParameterizedValue } from "./syntax-tree.ts";

export interface EntityOptions {
  /** Whether a content that names no Content-ID gets one. */
  addsContentIds: boolean;
  /** Text with a longer line is encoded. */
  maxUnencoded: number;
}

function parameterizedField(name: string, { value, parameters, comment }: ParameterizedValue): string {
  const field = structuredField(name, value, parameters);
  return comment === undefined ? field : `${field}\n ${fold(`(${encodeWords(comment, "Q", 52)})`)}`;
}

function attributeFields(
  { id, description, disposition }: ContentAttributes,
  { addsContentIds }: EntityOptions,
): string[] {
  const contentId = addsContentIds ? (id ?? `${randomBytes(12).toString("hex")}@localhost`) : "";
  return [
    ...(contentId ? [`Content-ID: <${contentId}>`] : []),
    ...(description ? [fold(`Content-Description: ${encodeWords(description, "Q", 52)}`)] : []),
    ...(disposition ? [parameterizedField("Content-Disposition", disposition)] : []),
  ];
}

export function withAttributes(
  entity: Entity,
  attributes: ContentAttributes,
  options: EntityOptions,
): Entity {
  return appendFields(entity, attributeFields(attributes, options));
}

function charsetOf(content: Buffer): string {
  if (isAscii(content)) return "us-ascii";
  return isUtf8(content) ? "UTF-8" : "unknown-8bit";
}

/** Undefined if the content is 7bit. */
function chooseEncoding(
  type: string,
  content: Buffer,
  { maxUnencoded }: EntityOptions,
): TransferEncoding | undefined {
  if (!/^(text|application|message|multipart)\//.test(type)) return "base64";
  const domain = domainOf(content, maxUnencoded);
  if (domain === "7bit") return undefined;
  if (/^(message|multipart)\//.test(type)) return "8bit";
  if (!type.startsWith("text/") || content.includes(0)) return "base64";
  return domain === "binary" ? "quoted-printable" : "8bit";
}

export function discreteEntity(
  type: ParameterizedValue,
  attributes: ContentAttributes,
  bytes: Buffer,
  options: EntityOptions,
): Entity {
  const isText = type.value.startsWith("text/");
  const body = isText ? withLineEnds(bytes, "\n") : bytes;
  const needsCharset = isText && !type.parameters.charset;
  const parameters = needsCharset ? { ...type.parameters, charset: charsetOf(body) } : type.parameters;
  const fields = [
    parameterizedField("Content-Type", { ...type, parameters }),
    ...attributeFields(attributes, options),
  ];

  const encoding = attributes.encoding ?? chooseEncoding(type.value, body, options);
  // Text is put in its canonical form, with CRLF, before it becomes base64.
  return leafEntity(fields, isText && encoding === "base64" ? withLineEnds(bytes, "\r\n") : body, encoding);
}

/** The body is the header of the external content, and then any commands for a mail server (RFC 2046). */
export function externalEntity(content: ExternalContent, options: EntityOptions): Entity {
  const { body: commands, ...access } = content.access;
  const fields = [parameterizedField("Content-Type", content.type), ...attributeFields(content, options)];
  const body = serialize(leafEntity(fields, Buffer.from(commands ? `${commands}\n` : "")));
  return leafEntity([structuredField("Content-Type", "message/external-body", access)], body);
}
