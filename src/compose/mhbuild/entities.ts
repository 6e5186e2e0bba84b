// Contents as MIME entities, labelled and encoded as mhbuild does it.
import { isAscii, isUtf8 } from "node:buffer";
import { randomBytes } from "node:crypto";
import { encodeWords, hasLongerLines } from "nodemailer/lib/mime-funcs";
import { fold } from "../../mime/write/encode-fields.ts";
import {
  base64Entity,
  type Entity,
  quotedPrintableEntity,
  serialize,
  structuredField,
} from "../../mime/write/entity.ts";
import type { External, Labels, TransferEncoding, Typed } from "./contents.ts";

export interface Style {
  /** Whether a content that names no Content-ID gets one. */
  makesIds: boolean;
  /** Text with a longer line is encoded. */
  longestLine: number;
}

export function typedField(name: string, { value, parameters, comment }: Typed): string {
  const field = structuredField(name, value, parameters);
  return comment === undefined ? field : `${field}\n ${fold(`(${encodeWords(comment, "Q", 52)})`)}`;
}

export function labelFields({ id, description, disposition }: Labels, { makesIds }: Style): string[] {
  const contentId = makesIds ? (id ?? `${randomBytes(12).toString("hex")}@localhost`) : "";
  return [
    ...(contentId ? [`Content-ID: <${contentId}>`] : []),
    ...(description ? [fold(`Content-Description: ${encodeWords(description, "Q", 52)}`)] : []),
    ...(disposition ? [typedField("Content-Disposition", disposition)] : []),
  ];
}

export function labelled(entity: Entity, labels: Labels, style: Style): Entity {
  return { ...entity, fields: [...entity.fields, ...labelFields(labels, style)] };
}

function charsetOf(content: Buffer): string {
  if (isAscii(content)) return "us-ascii";
  return isUtf8(content) ? "UTF-8" : "unknown-8bit";
}

/** Undefined if the content can travel as it is, in seven bits. */
function encodingFor(type: string, content: Buffer, { longestLine }: Style): TransferEncoding | undefined {
  if (!/^(text|application|message|multipart)\//.test(type)) return "base64";
  const text = content.toString("latin1");
  const isFragile = /[\0\r]/.test(text) || hasLongerLines(text, longestLine);
  if (!isFragile && isAscii(content)) return undefined;
  if (/^(message|multipart)\//.test(type)) return "8bit";
  if (type.startsWith("text/") && !text.includes("\0")) return isFragile ? "quoted-printable" : "8bit";
  return "base64";
}

export function discreteEntity(type: Typed, labels: Labels, bytes: Buffer, style: Style): Entity {
  // UTF-16 is text too, but its line ends are not bytes of their own.
  const hasLines = type.value.startsWith("text/") && !bytes.includes(0);
  const withLineEnds = (ending: string): Buffer =>
    hasLines ? Buffer.from(bytes.toString("latin1").replace(/\r?\n/g, ending), "latin1") : bytes;
  const body = withLineEnds("\n");
  const needsCharset = type.value.startsWith("text/") && !type.parameters.charset;
  const parameters = needsCharset ? { ...type.parameters, charset: charsetOf(body) } : type.parameters;
  const fields = [typedField("Content-Type", { ...type, parameters }), ...labelFields(labels, style)];

  const encoding = labels.encoding ?? encodingFor(type.value, body, style);
  if (encoding === "base64") return base64Entity(fields, withLineEnds("\r\n"));
  if (encoding === "quoted-printable") return quotedPrintableEntity(fields, body);
  return { fields: encoding ? [...fields, "Content-Transfer-Encoding: 8bit"] : fields, body };
}

/** Its body is the header of the content that it points to, and then the commands for a mail server. */
export function externalEntity(content: External, style: Style): Entity {
  const { body: commands, ...access } = content.access;
  const fields = [typedField("Content-Type", content.type), ...labelFields(content, style)];
  return {
    fields: [structuredField("Content-Type", "message/external-body", access)],
    body: serialize({ fields, body: Buffer.from(commands ? `${commands}\n` : "") }),
  };
}
