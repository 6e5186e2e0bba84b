import type { Header } from "../header/fields.ts";
import type { Verdict } from "../pgp/signatures.ts";
import { safeLine } from "../text/safe.ts";
import { UUENCODINGS } from "./encodings/uuencode.ts";
import type { ParameterizedValue } from "./parse/parameters.ts";
import type { Region } from "./region.ts";

/** Formats that hold parts outside MIME's own structure. "armour" is inline OpenPGP. */
export type Wrapping = "tnef" | "uuencode" | "smime" | "armour" | "encryption";

/** One node of a message's MIME tree. Its strings are as the sender wrote them: not safe to print. */
export interface Part {
  /** As mhlist numbers it, such as "2.1". Empty for the message itself. */
  number: string;
  /** In lower case, such as "text/plain". */
  type: string;
  name: string | undefined;
  header: Header;
  contentType: ParameterizedValue;
  disposition: ParameterizedValue;
  /** The transfer encoding, in lower case. */
  encoding: string;
  /** Its header and its body. */
  source: Region;
  /** Still in its transfer encoding. */
  body: Region;
  /** A multipart's parts, with alternatives best first; the one message that it encloses; or what it wraps. */
  children: Part[];
  /** Why its children could not be parsed, as a sentence for the user. */
  problem?: string;
  /** A caveat to show before it, such as why it could not be unwrapped, as a sentence for the user. */
  notice?: string;
  /** Set if it was unwrapped. Its children are then shown in its place. */
  wrapping?: Wrapping;
  /** Set if it is OpenPGP-encrypted. It is decrypted only if it is the whole message. */
  encrypted?: "whole" | "part";
  /** It is decrypted plaintext, which is written to a file only on request, with owner-only permissions. */
  isDecrypted?: boolean;
  /** The results of verifying the signatures that cover this part and its descendants. */
  verdicts?: Verdict[];
}

export function isMultipart(part: Part): boolean {
  return part.type.startsWith("multipart/");
}

/** Whether it is a multipart or an opened wrapping. */
export function isContainer(part: Part): boolean {
  return isMultipart(part) || part.wrapping !== undefined;
}

/** Whether it is encrypted and was not decrypted. */
export function isCiphertext(part: Part): boolean {
  return part.encrypted !== undefined && part.wrapping === undefined;
}

export function enclosesMessage(part: Part): boolean {
  return part.type === "message/rfc822" || part.type === "message/global" || part.type === "message/news";
}

export function isSignature(part: Part): boolean {
  return /^application\/(x-)?(pgp|pkcs7)-signature$/.test(part.type);
}

/** Whether the content is characters, whatever the type is called. */
export function isText(part: Part): boolean {
  return /^text\/|^message\/.*(-status|-notification|-report|-headers)$/.test(part.type);
}

export function isCalendar(part: Part): boolean {
  return /^text\/(x-v)?calendar$|^application\/ics$/.test(part.type);
}

/** Patches are shown inline, although they come as attachments under many types. */
export function isPatch(part: Part): boolean {
  return /\/(x-)?(patch|diff)$/.test(part.type) || (isText(part) && /\.(patch|diff)$/i.test(part.name ?? ""));
}

/** Whether the sender meant it as something to read in place, not as a file. */
export function isInlineText(part: Part): boolean {
  return isText(part) && part.disposition.value !== "attachment";
}

/** Whether `wanted`, such as "image" or "text/plain", names the part's type. */
export function hasType(part: Part, wanted: string): boolean {
  const type = wanted.toLowerCase();
  return part.type === type || part.type.startsWith(`${type}/`);
}

/** The part and its descendants, in pre-order. */
export function allParts(part: Part): Part[] {
  return [part, ...part.children.flatMap(allParts)];
}

/** A full line of 62 characters holds 45 bytes. The lines that begin and end the file hold none. */
function uuencodedSize(body: Region): number {
  const data = body.size - body.read(0, 1024).indexOf("\n") - "\n`\nend\n".length;
  return Math.max(0, Math.floor(data / 62) * 45 + Math.floor((Math.max(0, (data % 62) - 2) * 3) / 4));
}

/** The decoded size in bytes: exact without a transfer encoding, and close with one. */
export function approximateSize({ encoding, body }: Part): number {
  if (UUENCODINGS.includes(encoding)) return uuencodedSize(body);
  if (encoding !== "base64") return body.size;
  const sample = body.read(0, 4096).toString("latin1");
  const digits = sample.replace(/[^A-Za-z0-9+/]/g, "").length;
  return Math.floor((body.size * digits * 3) / (4 * Math.max(1, sample.length)));
}

/** A size in powers of 1000, as mhlist has it, with no number above `largest`: "84K", "12M". */
export function shortSize(bytes: number, largest: number): string {
  let size = bytes;
  let unit = 0;
  for (; size > largest; unit++) size = Math.floor(size / 1000);
  return `${size}${["", "K", "M", "G", "T"][unit]}`;
}

/** Such as "86B" or "84K". */
export function sizeLabel(bytes: number): string {
  return bytes < 1000 ? `${bytes}B` : shortSize(bytes, 999);
}

function nameTypeAndSize(part: Part): string {
  return safeLine([part.name, part.type, sizeLabel(approximateSize(part))].filter(Boolean).join("  "));
}

/** For the reader, where a number in brackets is a link. */
export function partHeading(part: Part): string {
  return `Part ${part.number || 1}: ${nameTypeAndSize(part)}`;
}

/** Such as "[2] budget.pdf  application/pdf  84K". Safe to print. */
export function partLabel(part: Part): string {
  return `[${part.number || 1}] ${nameTypeAndSize(part)}`;
}
