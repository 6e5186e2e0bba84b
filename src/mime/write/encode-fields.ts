// Encoding header fields for transmission: ASCII, and folded.

import { domainToASCII } from "node:url";
import {
  buildHeaderValue,
  encodeWord,
  encodeWords,
  foldLines,
  hasLongerLines,
} from "nodemailer/lib/mime-funcs";
import { UserError } from "../../base/errors.ts";
import type { Address } from "../../header/address.ts";

/** RFC 5322's two limits on the length of a line. */
export const PREFERRED_LINE = 78;
export const MAX_LINE = 998;
/** Leaves room for a field's name on a line of 76, RFC 2047's limit. */
const ENCODED_WORD_LENGTH = 52;
const NOT_PRINTABLE_ASCII = /[^\t\n\x20-\x7e]/;
const MESSAGE_ID_FIELDS = /^(resent-)?(message-id|in-reply-to|references)$/i;

/** Its message gives the reason. */
export class CannotEncode extends UserError {}

export function fold(line: string): string {
  return foldLines(line).replaceAll("\r\n", "\n");
}

function encodedWords(text: string): string {
  const isMostlyAscii = Buffer.byteLength(text) < text.length * 1.3;
  return encodeWord(text, isMostlyAscii ? "Q" : "B", ENCODED_WORD_LENGTH);
}

/** A field that holds no addresses. */
export function encodeField(name: string, value: string): string {
  const line = `${name}: ${value}`;
  if (!NOT_PRINTABLE_ASCII.test(value) && !hasLongerLines(line, PREFERRED_LINE)) return line;

  const text = value.replace(/\n[ \t]*|[\x00-\x08\x0a-\x1f\x7f]/g, " ");
  const holdsMessageIds = MESSAGE_ID_FIELDS.test(name);
  const encoded = holdsMessageIds
    ? text.replace(/>[\s,]*</g, "> <")
    : encodeWords(text, "Q", ENCODED_WORD_LENGTH);
  const folded = fold(`${name}: ${encoded}`);
  if (!hasLongerLines(folded, MAX_LINE)) return folded;
  if (holdsMessageIds) throw new CannotEncode(`it has a word longer than ${MAX_LINE} characters`);
  // Unlike a plain word, an encoded one can be split.
  return fold(`${name}: ${encodedWords(text)}`);
}

export function structuredField(name: string, value: string, params: Record<string, string>): string {
  return fold(`${name}: ${buildHeaderValue({ value, params })}`);
}

export function asciiHost({ host }: Address): string {
  return /[^\x00-\x7f]/.test(host) ? domainToASCII(host) || host : host;
}

/** A person's or a group's name. Encoded words may not stand inside quotes. */
function encodePhrase(phrase: string): string {
  if (!NOT_PRINTABLE_ASCII.test(phrase)) return phrase;
  return encodedWords(phrase.replace(/\\(.)|"/gs, "$1"));
}

export function encodeAddress(address: Address): Address {
  const { name, note, group } = address;
  return {
    ...address,
    group: group && `${encodePhrase(group.replace(/: $/, ""))}: `,
    name: encodePhrase(name),
    note: NOT_PRINTABLE_ASCII.test(note) ? `(${encodedWords(note.slice(1, -1))})` : note,
    host: asciiHost(address),
  };
}

/** A list of addresses, folded between them where that is enough. */
export function addressField(name: string, addresses: readonly string[], width: number): string {
  const lines: string[] = [];
  let line = `${name}:`;
  for (const [index, address] of addresses.entries()) {
    if (index > 0) line += ",";
    if (index > 0 && line.length + address.length >= width) {
      lines.push(line);
      line = "   ";
    }
    line += ` ${address}`;
  }
  return [...lines, line].map((text) => (text.length > PREFERRED_LINE ? fold(text) : text)).join("\n");
}
