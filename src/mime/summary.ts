// What listings and searches need of a message. All of it is synchronous, and loads no large library.

import { decodeEncodedWords } from "../header/encoded-words.ts";
import type { StoredMessage } from "../store/message.ts";
import { safeLine } from "../text/safe.ts";
import { countFiles } from "./attachments.ts";
import { calendarText } from "./calendar/text.ts";
import { isHtml, stripHtml, withoutZeroWidth } from "./html/strip.ts";
import {
  allParts,
  enclosesMessage,
  isCalendar,
  isCiphertext,
  isContainer,
  isInlineText,
  isText,
  type Part,
} from "./part.ts";
import { Region } from "./region.ts";
import { structureOf } from "./structure.ts";
import { rankAlternatives } from "./text/alternatives.ts";
import { hasSafeLink, unwrapSafeLinks } from "./text/link-targets.ts";
import { type FromHtml, strippedText } from "./text/part-text.ts";

/** Wider than any terminal's list. */
const PREVIEW_CHARACTERS = 300;
/** Enough to get past a newsletter's styles. */
const USUAL_READ_BYTES = 256 * 1024;
/** Attachments that start beyond this go uncounted, so that a huge one cannot delay a listing. */
const COUNTING_BYTES = 4 * 1024 * 1024;
/** The read sizes that a preview tries in turn. */
const PREVIEW_READS = [16 * 1024, USUAL_READ_BYTES, COUNTING_BYTES];
/** A shorter plain alternative may prove to be a stub once more of the HTML is read. */
const MAX_STUB_BYTES = 2048;
/** V8 cannot hold a string much above 500 MB. */
const MAX_SEARCHED_BYTES = 256 * 1024 * 1024;

const QUOTED = /^([>|]|\w{1,8}> )/;
/** The end of an attribution line, such as "Ana wrote:" or "[Ana]". */
const ATTRIBUTION = /([:\]]|wrote|writes)$/;
const END_OF_OWN_TEXT = /^(-- ?|-+ ?original message ?-+|-----BEGIN PGP SIGNATURE-----)$/i;
const CIPHERTEXT_START = "-----BEGIN PGP MESSAGE-----";
const NOISE = /^(-----BEGIN PGP SIGNED MESSAGE-----|Hash: \w+|[A-Za-z0-9+/=]{60,})$/;
const HAS_WORD = /[\p{L}\p{N}\p{Extended_Pictographic}]/u;
const RULE = /([-=_*~#+.])\1{3,}/g;

function plainTextOf(part: Part, root: Part, limit: number, fromHtml?: FromHtml): string {
  const text = strippedText(part, root, limit, fromHtml);
  return unwrapSafeLinks(isCalendar(part) ? calendarText(text) : text);
}

/** The parts that a reader would see as text, the most useful first among alternatives. */
function* inlineTexts(part: Part, root: Part): Generator<Part> {
  if (isCiphertext(part)) return;
  if (part.children.length === 0 && isInlineText(part)) yield part;
  const children =
    part.type === "multipart/alternative" ? rankAlternatives(part, root).ranked : part.children;
  for (const child of children) yield* inlineTexts(child, root);
}

/** The start of the author's own text, without quotes and attributions. */
function previewText(text: string): string {
  let preview = "";
  let beforeLastLine = "";
  for (const [written] of text.matchAll(/[^\r\n]+/g)) {
    const line = written.slice(0, PREVIEW_CHARACTERS * 20).trim();
    if (line === CIPHERTEXT_START || (END_OF_OWN_TEXT.test(line) && preview)) break;
    if (QUOTED.test(line)) {
      if (ATTRIBUTION.test(preview.slice(-100))) preview = beforeLastLine;
    } else if (HAS_WORD.test(line) && !NOISE.test(line)) {
      if (preview.length >= PREVIEW_CHARACTERS) break;
      // Treat a wrapped attribution as one line.
      if (!/^ On .*\d.*[^.:!?]$/.test(preview.slice(beforeLastLine.length))) beforeLastLine = preview;
      preview += ` ${withoutZeroWidth(line).replace(RULE, " ").replace(/\s+/g, " ")}`;
    }
  }
  return safeLine(preview.replace(/ {2,}/g, " ").slice(0, PREVIEW_CHARACTERS))
    .replace(/[\ud800-\udbff]$/, "")
    .trim();
}

/** The start of the decoded text on one line, without quoted lines or markup. Safe to print. */
export function previewOf(message: StoredMessage): string {
  const whole = Region.of(message);
  let preview = "";
  for (const length of PREVIEW_READS) {
    const root = structureOf(whole.slice(0, length));
    let mayBeStub = false;
    for (const part of inlineTexts(root, root)) {
      preview = previewText(plainTextOf(part, root, length));
      mayBeStub = part !== root && part.body.size < MAX_STUB_BYTES;
      if (preview) break;
    }
    if (whole.size <= length || (preview.length > PREVIEW_CHARACTERS / 2 && !mayBeStub)) break;
    // The largest read is tried only if truncation may have broken a wrapping.
    if (length >= USUAL_READ_BYTES && (preview || !allParts(root).some(({ notice }) => notice))) break;
  }
  return preview;
}

export function countAttachments(message: StoredMessage): number {
  return countFiles(structureOf(Region.of(message).slice(0, COUNTING_BYTES)));
}

/** Whether a message is encrypted as a whole with OpenPGP. This does not run gpg. */
export function isEncrypted(message: StoredMessage): boolean {
  return allParts(structureOf(Region.of(message))).some(({ encrypted }) => encrypted === "whole");
}

/** Whether unencoded text holds an encoding of its own: a wrapped link, or a uuencoded file. */
export function mayHideText(text: string): boolean {
  return hasSafeLink(text) || (text.includes("begin") && /begin(-base64)? [0-7]{3}/.test(text));
}

/** Whether a plain, unencoded body may display words that are not in its bytes. */
export function mayReadDifferently(body: string): boolean {
  return mayHideText(body) || isHtml("text/plain", body);
}

/**
 * The decoded text of every text part, with the names of files and the headers of enclosed messages.
 * Nothing is decrypted.
 */
export function searchableText(message: StoredMessage, fromHtml: FromHtml = stripHtml): string {
  const root = structureOf(Region.of(message));
  const pieces: string[] = [];
  for (const part of allParts(root)) {
    if (part.name) pieces.push(part.name);
    const hasText = (isText(part) || isCalendar(part)) && !isContainer(part) && !isCiphertext(part);
    if (hasText || part.problem) pieces.push(plainTextOf(part, root, MAX_SEARCHED_BYTES, fromHtml));
    const fields = enclosesMessage(part) ? part.children[0]?.header.fields() : undefined;
    for (const { name, value } of fields ?? []) pieces.push(`${name}:${decodeEncodedWords(value).trimEnd()}`);
  }
  return pieces.join("\n").replaceAll("\r\n", "\n");
}
