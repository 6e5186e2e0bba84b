// What listings and searches need of a message. All of it is synchronous, and loads no large library.
import { decodeEncodedWords } from "../header/encoded-words.ts";
import type { StoredMessage } from "../store/message.ts";
import { safeLine } from "../text/safe.ts";
import {
  allParts,
  enclosesMessage,
  isCalendar,
  isInlineText,
  isMultipart,
  isSignature,
  isText,
  type Part,
} from "./part.ts";
import { charsetDecoder, decodeAtOnce } from "./quick-decode.ts";
import { Region } from "./region.ts";
import { isHtml, stripEnriched, stripHtml, withoutFillers } from "./strip-markup.ts";
import { structureOf } from "./structure.ts";

/** Wider than any terminal's list. */
const PREVIEW_CHARACTERS = 300;
/** How much of a message a preview reads: first little, then enough to get past a newsletter's styles. */
const PREVIEW_READS = [16 * 1024, 256 * 1024];
/** Attachments that start beyond this go uncounted, so that a huge one cannot delay a listing. */
const COUNTING_BYTES = 4 * 1024 * 1024;
/** V8 cannot hold a string much above 500 MB. */
const MAX_SEARCHED_BYTES = 256 * 1024 * 1024;

const QUOTED = /^([>|]|\w{1,8}> )/;
/** How a line ends that only brings in a quote: "Ana wrote:", "[Ana]". */
const ATTRIBUTION = /([:\]]|wrote|writes)$/;
const END_OF_OWN_TEXT = /^(-- ?|-+ ?original message ?-+|-----BEGIN PGP (SIGNATURE|MESSAGE)-----)$/i;
const NOISE = /^(-----BEGIN PGP SIGNED MESSAGE-----|Hash: \w+|[A-Za-z0-9+/=]{60,})$/;
const HAS_WORD = /[\p{L}\p{N}\p{Extended_Pictographic}]/u;
const RULE = /([-=_*~#+.])\1{3,}/g;

type FromHtml = (html: string) => string;

function wordsOf(part: Part, root: Part, limit: number, fromHtml: FromHtml): string {
  const content = decodeAtOnce(part, limit);
  const text = charsetDecoder(part, content, root)(content);
  if (isHtml(part.type, text)) return fromHtml(text);
  return part.type === "text/enriched" ? stripEnriched(text) : text;
}

/** The parts that a reader would see as text, plainest first among alternatives. */
function inlineTexts(part: Part): Part[] {
  if (part.children.length === 0) return isInlineText(part) && !isCalendar(part) ? [part] : [];
  const children = part.type === "multipart/alternative" ? part.children.toReversed() : part.children;
  return children.flatMap(inlineTexts);
}

/** The first of the writer's own words. */
function openingOf(text: string): string {
  let opening = "";
  let beforeLastLine = "";
  for (const [written] of text.matchAll(/[^\r\n]+/g)) {
    const line = written.slice(0, PREVIEW_CHARACTERS * 20).trim();
    if (END_OF_OWN_TEXT.test(line) && opening) break;
    if (QUOTED.test(line)) {
      if (ATTRIBUTION.test(opening.slice(-100))) opening = beforeLastLine;
    } else if (HAS_WORD.test(line) && !NOISE.test(line)) {
      if (opening.length >= PREVIEW_CHARACTERS) break;
      // An attribution that was wrapped goes as a whole.
      if (!/^ On .*\d.*[^.:!?]$/.test(opening.slice(beforeLastLine.length))) beforeLastLine = opening;
      opening += ` ${withoutFillers(line).replace(RULE, " ").replace(/\s+/g, " ")}`;
    }
  }
  return safeLine(opening.replace(/ {2,}/g, " ").slice(0, PREVIEW_CHARACTERS))
    .replace(/[\ud800-\udbff]$/, "")
    .trim();
}

/** The start of the decoded text on one line, without quoted lines or markup. Safe to print. */
export function previewOf(message: StoredMessage): string {
  const whole = Region.of(message);
  for (const length of PREVIEW_READS) {
    const root = structureOf(whole.slice(0, length));
    const isLastTry = whole.size <= length || length === PREVIEW_READS.at(-1);
    for (const part of inlineTexts(root)) {
      const opening = openingOf(wordsOf(part, root, length, stripHtml));
      if (opening && (isLastTry || opening.length > PREVIEW_CHARACTERS / 2)) return opening;
      if (opening) break;
    }
    if (isLastTry) break;
  }
  return "";
}

/** The parts that came as files: not the text, its alternatives, its pictures or its signature. */
function attachmentsIn(part: Part, parent?: Part): number {
  if (isMultipart(part)) return part.children.reduce((sum, child) => sum + attachmentsIn(child, part), 0);
  if (isSignature(part) || parent?.type === "multipart/encrypted") return 0;
  if (part.disposition.value === "attachment") return 1;
  if (parent?.type === "multipart/related" || parent?.type === "multipart/digest") return 0;
  return isText(part) && (part.name === undefined || !parent) ? 0 : 1;
}

export function countAttachments(message: StoredMessage): number {
  return attachmentsIn(structureOf(Region.of(message).slice(0, COUNTING_BYTES)));
}

/** The decoded text of every text part, with the names of files and the headers of enclosed messages. */
export function searchableText(message: StoredMessage, fromHtml: FromHtml = stripHtml): string {
  const root = structureOf(Region.of(message));
  const pieces: string[] = [];
  for (const part of allParts(root)) {
    if (part.name) pieces.push(part.name);
    if (isText(part) || part.problem) pieces.push(wordsOf(part, root, MAX_SEARCHED_BYTES, fromHtml));
    const fields = enclosesMessage(part) ? part.children[0]?.header.fields() : undefined;
    for (const { name, value } of fields ?? []) pieces.push(`${name}:${decodeEncodedWords(value).trimEnd()}`);
  }
  return pieces.join("\n").replaceAll("\r\n", "\n");
}
