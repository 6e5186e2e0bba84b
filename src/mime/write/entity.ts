// Outgoing mail as a tree of MIME entities, and its serialization. Lines end in LF; the transport makes that CRLF.
import { isAscii } from "node:buffer";
import { randomBytes } from "node:crypto";
import { structuredField } from "./encode-fields.ts";
import { encodeBody, type TransferEncoding } from "./transfer-encoding.ts";

interface EntityHeader {
  /** Whole header fields, encoded and folded, without their last newline. */
  fields: readonly string[];
}

interface Leaf extends EntityHeader {
  kind: "leaf";
  /** Already in the transfer encoding that the fields name. */
  body: Buffer;
}

interface Multipart extends EntityHeader {
  kind: "multipart";
  boundary: string;
  parts: readonly Entity[];
}

interface EnclosedMessage extends EntityHeader {
  kind: "message";
  /** Kept as bytes, so that any signature in it stays valid. */
  message: Buffer;
}

export type Entity = Leaf | Multipart | EnclosedMessage;

function bodyChunks(entity: Entity): Buffer[] {
  if (entity.kind === "leaf") return [entity.body];
  if (entity.kind === "message") return [entity.message];
  const delimiter = Buffer.from(`--${entity.boundary}\n`);
  const parts = entity.parts.flatMap((part) => [delimiter, ...chunksOf(part), Buffer.from("\n")]);
  return [...parts, Buffer.from(`--${entity.boundary}--\n`)];
}

function chunksOf(entity: Entity): Buffer[] {
  const header = entity.fields.map((field) => `${field}\n`).join("");
  return [Buffer.from(`${header}\n`), ...bodyChunks(entity)];
}

export function serialize(entity: Entity): Buffer {
  return Buffer.concat(chunksOf(entity));
}

/** A whole message: `fields`, MIME-Version, and then the entity. */
export function serializeMessage(fields: readonly string[], entity: Entity): Buffer {
  return serialize({ ...entity, fields: [...fields, "MIME-Version: 1.0", ...entity.fields] });
}

export function has8BitBody(entity: Entity): boolean {
  return !bodyChunks(entity).every((chunk) => isAscii(chunk));
}

export function appendFields(entity: Entity, fields: readonly string[]): Entity {
  return { ...entity, fields: [...entity.fields, ...fields] };
}

/** A composite entity may not be encoded, so it declares any 8-bit data inside it (RFC 2045, section 6.4). */
function declaring8Bit(entity: Multipart | EnclosedMessage): Entity {
  return has8BitBody(entity) ? appendFields(entity, ["Content-Transfer-Encoding: 8bit"]) : entity;
}

/** With an `encoding`, it encodes `content` and adds the field that says so. Without, `content` is the body. */
export function leafEntity(fields: readonly string[], content: Buffer, encoding?: TransferEncoding): Leaf {
  if (!encoding) return { kind: "leaf", fields, body: content };
  return {
    kind: "leaf",
    fields: [...fields, `Content-Transfer-Encoding: ${encoding}`],
    body: encodeBody(content, encoding),
  };
}

export function messageEntity(message: Buffer, fields: readonly string[] = []): Entity {
  return declaring8Bit({ kind: "message", fields: ["Content-Type: message/rfc822", ...fields], message });
}

/** Neither base64 nor quoted-printable can produce "=_". */
export function newBoundary(): string {
  return `=_${randomBytes(12).toString("hex")}`;
}

export function multipartEntity(
  parts: readonly Entity[],
  subtype: string = "mixed",
  parameters: Record<string, string> = {},
): Entity {
  const boundary = newBoundary();
  const contentType = structuredField("Content-Type", `multipart/${subtype}`, { ...parameters, boundary });
  return declaring8Bit({ kind: "multipart", fields: [contentType], boundary, parts });
}
