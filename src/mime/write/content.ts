// Entities for what a user sends: text, and attached files.

import { isAscii, isUtf8 } from "node:buffer";
import { hasLongerLines } from "nodemailer/lib/mime-funcs";
import { toUnixLineEnds } from "../../text/line-ends.ts";
import { PREFERRED_LINE, structuredField } from "./encode-fields.ts";
import { type Entity, leafEntity, messageEntity, multipartEntity } from "./entity.ts";
import { domainOf } from "./transfer-encoding.ts";

export interface AttachedFile {
  name: string;
  type: string;
  /** Set if the type is known and not guessed, as for a forwarded part. */
  parameters?: Record<string, string>;
  /** Undefined for no Content-Disposition field. */
  disposition: string | undefined;
  content: Buffer;
}

/** Short lines of printable ASCII stay unencoded. Any other text becomes quoted-printable. */
export function textEntity(fields: readonly string[], content: Buffer): Entity {
  const text = content.toString("latin1").replace(/(?<=[^\n])$/, "\n");
  const needsEncoding = /[^\t\n\x20-\x7e]/.test(text) || hasLongerLines(text, PREFERRED_LINE);
  return leafEntity(fields, Buffer.from(text, "latin1"), needsEncoding ? "quoted-printable" : undefined);
}

export function plainTextEntity(text: string, fields: readonly string[] = []): Entity {
  const content = Buffer.from(text);
  const charset = isAscii(content) ? "us-ascii" : "utf-8";
  return textEntity([`Content-Type: text/plain; charset=${charset}`, ...fields], content);
}

function calendarMethod({ type, content }: AttachedFile): string | undefined {
  return type === "text/calendar" ? /^METHOD:([A-Z]+)\r?$/m.exec(content.toString())?.[1] : undefined;
}

function attachmentEntity(file: AttachedFile): Entity {
  const { name, disposition, content } = file;
  const fields = disposition ? [structuredField("Content-Disposition", disposition, { filename: name })] : [];
  const isText = isUtf8(content) && !content.includes(0);
  let type =
    file.type === "application/octet-stream" && isText && !file.parameters ? "text/plain" : file.type;

  if (type.startsWith("message/")) {
    const message = toUnixLineEnds(content);
    const domain = domainOf(message);
    if (domain !== "binary" && type === "message/rfc822") return messageEntity(message, fields);
    if (domain !== "binary" && file.parameters) {
      return leafEntity([structuredField("Content-Type", type, file.parameters), ...fields], message, domain);
    }
  }
  // Composite types may not be base64.
  if (/^(message|multipart)\//.test(type)) type = "application/octet-stream";
  // With no charset, text would claim to be ASCII.
  const charset = type.startsWith("text/") ? { charset: isText ? "utf-8" : "unknown-8bit" } : undefined;
  // RFC 6047 requires this parameter to repeat the calendar's METHOD.
  const method = calendarMethod(file);
  const parameters = { ...charset, ...file.parameters, ...(method ? { method } : {}), name };
  return leafEntity([structuredField("Content-Type", type, parameters), ...fields], content, "base64");
}

/**
 * The top-level parts of a message: `body`, and then the files. If the first file answers an invitation, it
 * becomes an inline alternative to the body, because calendar programs ignore an answer that is attached.
 */
export function withAttachments(body: readonly Entity[], files: readonly AttachedFile[]): Entity[] {
  const [first, ...others] = files;
  if (!first || first.parameters || calendarMethod(first) !== "REPLY")
    return [...body, ...files.map(attachmentEntity)];
  const text = body.length > 1 ? [multipartEntity(body)] : body;
  const answer = attachmentEntity({ ...first, disposition: undefined });
  return [multipartEntity([...text, answer], "alternative"), ...others.map(attachmentEntity)];
}
