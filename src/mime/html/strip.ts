// Fast, approximate conversion of HTML to text, for previews and searches. render.ts is for display.
import { onDemand } from "../../base/package.ts";
import { fromWingdings, STRIKE_MARKER, superscriptPrefix } from "./typography.ts";

const entities = onDemand<typeof import("entities/decode")>("entities/decode");

/** Most mail has no others, and then the library need not load. */
const COMMON_ENTITIES = new Map([
  ["&nbsp;", "\xa0"],
  ["&amp;", "&"],
  ["&lt;", "<"],
  ["&gt;", ">"],
  ["&quot;", '"'],
]);
const ENTITY = /&#?\w{1,32};?/g;

/** Inline tags that may affect how their text is rendered, with that text up to the next tag. */
const STYLED_TAG = /<(sup|s|del|strike|span|font|a|b|strong|label)\b([^<>]{0,2000})>([^<]{1,2000})(?=<)/gi;
const HAS_STYLED_TAG = /<(?:sup|s|del|strike)[\s>]|line-through|display:\s*(?:block|flex)|wingdings/i;
/** A comment, an element whose content is not text, or a tag that ends no line. What is left open runs to the end. */
const MARKUP =
  /<(?:!--.*?(?:-->|$)|(style|script|title|select)\b.*?(?:<\/\1\s*>|$)|(?!\/?(?:br|p|div|t[rdh]|li|h[1-6r]|table|blockquote|center)\b)[a-z/!?][^<>]*(?:>|$))/gis;
const HIDDEN_ELEMENTS = "style|script|title|select";
const REMAINING_TAG = /<[a-z/][^<>]*(?:>|$)/gi;
const MAX_FOOTER_CHARACTERS = 4096;

function decodeEntity(entity: string): string {
  return COMMON_ENTITIES.get(entity) ?? entities().decodeHTML(entity);
}

function renderStyledTag(whole: string, name: string, attributes: string, words: string): string {
  if (/^sup$/i.test(name)) return superscriptPrefix(words) + words;
  if (/^(s|del|strike)$/i.test(name) || attributes.includes("line-through"))
    return STRIKE_MARKER + words + STRIKE_MARKER;
  if (/wingdings/i.test(attributes)) return fromWingdings(words);
  return /display:\s*(block|flex)/i.test(attributes) ? `<br>${words}<br>` : whole;
}

function withoutInlineMarkup(html: string): string {
  return (HAS_STYLED_TAG.test(html) ? html.replace(STYLED_TAG, renderStyledTag) : html).replace(MARKUP, "");
}

/**
 * Drops zero-width padding and U+FFFC, Apple Mail's attachment placeholder. Joiners inside a word are kept.
 */
export function withoutZeroWidth(text: string): string {
  return text
    .replace(/\u034f|[\u00ad\u200b\u2060\ufeff\ufffc]/g, "")
    .replace(/(?<!\S)(?:\u200c|\u200d)+/g, "");
}

/** The words of some HTML, a line for each block. */
export function stripHtml(html: string): string {
  return withoutInlineMarkup(html)
    .replace(/\s{2,}|[\t\r\n]/g, " ")
    .replace(REMAINING_TAG, "\n")
    .replace(ENTITY, decodeEntity)
    .replaceAll("\xa0", " ");
}

/** Like `stripHtml`, but leaves block tags and white space in, and takes half as long. */
export function joinHtmlWords(html: string): string {
  return withoutInlineMarkup(html).replace(ENTITY, decodeEntity);
}

/**
 * A pattern that some HTML matches if its text may hold `word`, in any case. It allows tags between the letters,
 * and gives up at an entity or at markup whose end it cannot see. Undefined unless the word is ASCII.
 */
export function wordInMarkup(word: string): RegExp | undefined {
  if (!/^[a-z\d][\w@-]{0,63}$/i.test(word)) return undefined;
  const tags = `(?:<(?!${HIDDEN_ELEMENTS})[a-z/][^<>]*>)*`;
  const unknown = `&(?!nbsp;)|<(?:[!?]|${HIDDEN_ELEMENTS})`;
  const letters = [...word].reduceRight((rest, letter) => `${letter}${tags}(?:${unknown}|${rest})`);
  const codes = [word.toLowerCase(), word.toUpperCase()].map((text) => text.charCodeAt(0));
  const firstAsEntity = codes.flatMap((code) => [`0*${code}`, `x0*${code.toString(16)}`]).join("|");
  return new RegExp(`${letters}|&(?:#(?:${firstAsEntity})|fjlig)`, "i");
}

/** The text of RFC 1896's text/enriched, in which a lone line break is only a space. */
export function stripEnriched(enriched: string): string {
  return enriched
    .replace(/\r?\n((?:\r?\n)*)/g, (_, further: string) => further || " ")
    .replace(/<(<)|<param>[^<]*<\/param>|<\/?[\w-]{1,60}>/gi, "$1");
}

/** Whether a part is to be read as HTML: senders label each kind of text as the other. */
export function isHtml(type: string, text: string): boolean {
  if (type === "text/html") return /<[a-z!/]|&#?\w+;/i.test(text);
  return type === "text/plain" && /^\s*<(!doctype html|(html|head|body)[\s>])/i.test(text.slice(0, 200));
}

/** Splits HTML from a plain-text footer that a mailing list appended. */
export function splitAtFooter(text: string): [html: string, footer: string] {
  const tail = text.slice(-MAX_FOOTER_CHARACTERS);
  const footer = /<\/(?:html|body)>((?:[^<]|<(?=[^\s<>]+@|https?:))*)$/i.exec(tail)?.[1] ?? "";
  return [text.slice(0, text.length - footer.length), footer];
}
