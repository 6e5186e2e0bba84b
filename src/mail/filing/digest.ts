// Finding the messages inside a digest.
import type { Pacer } from "../../base/pacer.ts";
import { Header } from "../../header/fields.ts";
import { contentOf } from "../../mime/content.ts";
import { enclosesMessage, type Part } from "../../mime/part.ts";
import { readStructure } from "../../mime/structure.ts";
import type { StoredMessage } from "../../store/message.ts";

export interface Digest {
  /** What -inplace leaves of the digest; undefined if that is all of it. */
  contents?: Buffer;
  messages: Buffer[];
}

/** In RFC 934, a line that starts with a dash parts two messages, unless a space follows the dash. */
const BOUNDARY = /(?<=^|\n)(-(?! )[^\n]*(?:\n|$))/;
const STUFFING = /(?<=^|\n)- /g;
const LEADING_BLANK_LINES = /^[\r\n]+/;
const TRAILING_BLANK_LINE = /(?<=\n)\r?\n$/;

function startsWithHeader(text: string): boolean {
  const header = new Header(Buffer.from(text.replace(LEADING_BLANK_LINES, ""), "latin1"));
  return (
    header.spans[0]?.start === 0 && ["from", "date", "subject"].some((name) => header.get(name) !== undefined)
  );
}

function bytesOf(text: string): Buffer {
  return Buffer.from(text.replace(LEADING_BLANK_LINES, "").replace(TRAILING_BLANK_LINE, ""), "latin1");
}

/** Splits a digest, or a forwarded message, at its lines of dashes. */
export function splitPlainDigest(bytes: Buffer): Digest {
  // The split keeps the boundaries, so they alternate with the text after them.
  const [contents = "", ...rest] = bytes.toString("latin1").split(BOUNDARY);
  const pieces = [contents];
  for (let index = 0; index < rest.length; index += 2) {
    const [boundary = "", text = ""] = rest.slice(index, index + 2);
    const isLast = index + 2 >= rest.length;
    if (startsWithHeader(text)) {
      // With one line of dashes and none to close it, this is a quoted message and no digest.
      if (!isLast || pieces.length > 1) pieces.push(text);
    } else if (!isLast && text.trim() !== "") {
      // The dashes were part of the text, such as the line above a signature.
      pieces.push(`${pieces.pop()}${boundary}${text}`);
    }
  }
  const messages = pieces.slice(1).map((text) => bytesOf(text.replace(STUFFING, "")));
  return { contents: bytesOf(pieces[0] ?? ""), messages };
}

function enclosedIn(part: Part): Buffer[] {
  return enclosesMessage(part) ? [contentOf(part)] : part.children.flatMap(enclosedIn);
}

export async function splitMimeDigest(message: StoredMessage, pacer: Pacer): Promise<Digest> {
  return { messages: enclosedIn(await readStructure(message, pacer)) };
}
