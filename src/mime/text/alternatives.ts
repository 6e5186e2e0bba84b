// Chooses among the parts of a multipart/alternative.
import { allParts, isCalendar, isContainer, isInlineText, type Part } from "../part.ts";
import { startOfText, strippedText } from "./part-text.ts";

export type TextForm = "plain" | "html";

/** Enough to get past a newsletter's styles to its words. */
const SAMPLE_BYTES = 256 * 1024;
/** A stub is a plain part that only points to the HTML. It has at most this many distinct words. */
const MAX_STUB_WORDS = 120;
/** The HTML is preferred only if it has at least this many words that the plain text lacks. */
const MIN_MISSED_WORDS = 5;
const MIN_MARKUP = 2;
/** Scripts that have no spaces count a character as a word. */
const WORD = /[\u0e00-\u0eff\u3040-\u9fff]|(?:(?![\u0e00-\u0eff\u3040-\u9fff])[\p{L}\p{N}]){1,100}/gu;
const WEB_ADDRESS = /\b(?:https?:\/\/|www\.)\S+/gi;
const MARKUP =
  /<\/(?:a|b|i|p|div|span|font|strong|em|t[dr]|table|li|h\d)>|<(?:br ?\/?|p)>|<(?:a|img|div|p|td) [a-z]+=|&(?:nbsp|zwnj|[lr][sd]quo|[a-z](?:acute|uml|grave)|#\d{2,5});|\b(?:font-family|font-size|padding|margin) ?:[^;{}\n]{1,60}[;}]/gi;

/** The distinct words of a text, without its web addresses. */
export function wordsIn(text: string): Set<string> {
  return new Set(text.replace(WEB_ADDRESS, " ").toLowerCase().match(WORD));
}

function textPartIn(part: Part, type: string): Part | undefined {
  return allParts(part).find((inner) => inner.type === type && isInlineText(inner) && !inner.wrapping);
}

/**
 * Whether the plain text is only a stub or raw markup. It compares word sets, so it works in any language.
 */
function isStubOf(plain: Part, html: Part, root: Part): boolean {
  const text = startOfText(plain, root, SAMPLE_BYTES);
  const markup = text.match(MARKUP) ?? [];
  const plainWords = wordsIn(text);
  if (markup.length < MIN_MARKUP && plainWords.size > MAX_STUB_WORDS) return false;

  const htmlAsText = strippedText(html, root, SAMPLE_BYTES);
  // Markup that is also in the HTML's text is content, as in a message about HTML.
  if (markup.length - (htmlAsText.match(MARKUP)?.length ?? 0) >= MIN_MARKUP) return true;
  const htmlWords = wordsIn(htmlAsText);
  const missed = [...htmlWords].filter((word) => !plainWords.has(word)).length;
  return missed >= MIN_MISSED_WORDS && missed > (2 * htmlWords.size) / 3;
}

interface Ranking {
  /** Every alternative, in the order in which to try them. */
  ranked: Part[];
  hasBothForms: boolean;
}

/** Plain text comes first, unless it is of no use or `form` says otherwise. `root` is the message. */
export function rankAlternatives({ children }: Part, root: Part, form?: TextForm): Ranking {
  const html = children.filter((part) => textPartIn(part, "text/html"));
  const plain = children.filter((part) => textPartIn(part, "text/plain") && !html.includes(part));
  const plainText = plain[0] && textPartIn(plain[0], "text/plain");
  const htmlText = html[0] && textPartIn(html[0], "text/html");
  if (!plainText || !htmlText)
    return { ranked: [...new Set([...plain, ...html, ...children])], hasBothForms: false };
  // A plain text that wraps a signature or a file is never a stub.
  const prefersHtml = form ? form === "html" : !plain[0]?.wrapping && isStubOf(plainText, htmlText, root);
  const first = prefersHtml ? [...html, ...plain] : [...plain, ...html];
  return { ranked: [...new Set([...first, ...children])], hasBothForms: true };
}

/** The parts of an alternative other than its text. Invitations and images may be in only one alternative. */
export function filesIn(part: Part): Part[] {
  if (isContainer(part)) return part.children.flatMap(filesIn);
  const isProse = isInlineText(part) && !isCalendar(part) && (!part.name || part.type === "text/html");
  return isProse ? [] : [part];
}
