// A message for a server without 8BITMIME (RFC 6152): the same content, in transfer encodings.
import { isUtf8 } from "node:buffer";
import * as qp from "nodemailer/lib/qp";
import { UserError } from "../../base/errors.ts";
import { enclosesMessage, isMultipart, isText, type Part } from "../../mime/part.ts";
import { Region } from "../../mime/region.ts";
import { describePart, MAX_DEPTH } from "../../mime/structure.ts";

// Here a string holds one character for each byte.
const HIGH_BYTES = /[\x80-\xff]/g;
const LINE_LENGTH = 76;

/** Its message says what stands in the way. */
export class NotSevenBit extends UserError {}

const bytesOf = (text: string): Buffer => Buffer.from(text, "latin1");
const isPlain = (text: string): boolean => text.search(HIGH_BYTES) < 0;

function base64(text: string): string {
  return bytesOf(text)
    .toString("base64")
    .replace(/.{1,76}/g, "$&\n");
}

function withField(header: string, name: string, value: string): string {
  const rest = header.replace(new RegExp(`^${name}[ \\t]*:.*\\r?\\n([ \\t].*\\r?\\n)*`, "gim"), "");
  return `${rest}${name}: ${value}\n`;
}

function encodedLeaf(part: Part, header: string, body: string): string {
  if (part.encoding === "base64") return `${header}\n${body.replace(HIGH_BYTES, "")}`;
  if (part.encoding === "quoted-printable") {
    const escaped = body.replace(HIGH_BYTES, (byte) => qp.encode(bytesOf(byte)));
    return `${header}\n${qp.wrap(escaped, LINE_LENGTH)}`;
  }
  if (!/^(7bit|8bit|binary|)$/.test(part.encoding))
    throw new NotSevenBit(`a part's encoding is ${part.encoding}`);
  const charset = isUtf8(bytesOf(body)) ? "utf-8" : "unknown-8bit";
  const typed = part.contentType.value
    ? header
    : withField(header, "Content-Type", `text/plain; charset=${charset}`);
  if (!isText(part)) return `${withField(typed, "Content-Transfer-Encoding", "base64")}\n${base64(body)}`;
  const text = qp.wrap(qp.encode(bytesOf(body)), LINE_LENGTH).replaceAll("\r\n", "\n");
  return `${withField(typed, "Content-Transfer-Encoding", "quoted-printable")}\n${text}`;
}

function encodedParts(part: Part, body: string, depth: number): string {
  if (part.type === "multipart/signed") throw new NotSevenBit("that would break its signature");
  const boundary = (part.contentType.parameters.get("boundary") ?? "").replace(/\W/g, "\\$&");
  // The odd pieces are the delimiters, each with the line breaks around it.
  const pieces = body.split(new RegExp(`((?:^|\\r?\\n)--${boundary}(?:--)?[ \\t]*(?:\\r?\\n|$))`));
  if (pieces.length === 1) throw new NotSevenBit("a multipart lacks its boundary");
  const defaultType = part.type === "multipart/digest" ? "message/rfc822" : "text/plain";
  const encoded = pieces.map((piece, index) => {
    if (index % 2 === 1) return piece;
    const isBetweenParts =
      index === 0 || pieces[index - 1]?.trim() !== `--${part.contentType.parameters.get("boundary")}`;
    return isBetweenParts ? piece.replace(HIGH_BYTES, "?") : encodedEntity(piece, depth + 1, defaultType);
  });
  return encoded.join("");
}

/** A message that cannot be changed goes whole, as the one type of message that may be encoded (RFC 6532). */
function encodedEnclosure(header: string, body: string, depth: number): string {
  try {
    return `${withField(header, "Content-Transfer-Encoding", "7bit")}\n${encodedEntity(body, depth + 1)}`;
  } catch (error) {
    if (!(error instanceof NotSevenBit)) throw error;
    const typed = withField(header, "Content-Type", "message/global");
    return `${withField(typed, "Content-Transfer-Encoding", "base64")}\n${base64(body.replace(/\r?\n/g, "\r\n"))}`;
  }
}

/** Without a `defaultType`, it is a whole message. */
function encodedEntity(text: string, depth: number, defaultType?: string): string {
  if (isPlain(text)) return text;
  if (depth > MAX_DEPTH) throw new NotSevenBit("its parts are nested too deep");
  const part = describePart(Region.holding("message", bytesOf(text)), defaultType);
  const { bodyOffset } = part.header;
  const fields = text.slice(0, bodyOffset).replace(/(?<=^|\n)\r?\n$/, "");
  if (!isPlain(fields)) throw new NotSevenBit("a header in it is not ASCII");
  const header =
    defaultType || part.header.get("mime-version") ? fields : withField(fields, "MIME-Version", "1.0");
  const body = text.slice(bodyOffset);
  if (enclosesMessage(part)) return encodedEnclosure(header, body, depth);
  if (!isMultipart(part)) return encodedLeaf(part, header, body);
  return `${withField(header, "Content-Transfer-Encoding", "7bit")}\n${encodedParts(part, body, depth)}`;
}

/** Parts that are 7-bit already, as all that we sign is, stay the same in every byte. */
export function asSevenBit(message: Buffer): Buffer {
  return bytesOf(encodedEntity(message.toString("latin1"), 0));
}
