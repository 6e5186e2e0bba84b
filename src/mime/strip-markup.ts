// A rough and fast way from HTML to words, for previews and searches. html/ does it properly.
import { decodeText } from "../text/charset.ts";

/** The entities of U+00A0 to U+00FF, in order. */
const LATIN1_NAMES = `nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg
  plusmn sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute
  Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve
  Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc
  atilde auml aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute
  ocirc otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml`;
const OTHER_ENTITIES = `amp& lt< gt> quot" apos' euro€ ndash– mdash— lsquo‘ rsquo’ ldquo“ rdquo” bdquo„
  hellip… bull• trade™ oeligœ OEligŒ rarr→ zwnj\u200c zwj\u200d`;

const ENTITIES = new Map<string, string>([
  ...LATIN1_NAMES.split(/\s+/).map((name, index) => [name, String.fromCharCode(0xa0 + index)] as const),
  ...OTHER_ENTITIES.split(/\s+/).map((entry) => [entry.slice(0, -1), entry.slice(-1)] as const),
  ...["ensp", "emsp", "thinsp"].map((name) => [name, " "] as const),
]);

/** A comment, an element whose content is not text, or a tag that ends no line. What is left open runs to the end. */
const MARKUP =
  /<(?:!--.*?(?:-->|$)|(style|script|title|select)\b.*?(?:<\/\1\s*>|$)|(?!\/?(?:br|p|div|t[rdh]|li|h[1-6r]|table|blockquote|center)\b)[a-z/!?][^<>]*(?:>|$))/gis;
const REMAINING_TAG = /<[a-z/][^<>]*(?:>|$)/gi;
const ENTITY = /&(?:#(\d{1,7});?|#x([0-9a-f]{1,6});?|(\w{2,8});|nbsp)/gi;
const MAX_FOOTER_CHARACTERS = 4096;

function decodeEntity(whole: string, decimal?: string, hex?: string, name: string = "nbsp"): string {
  if (decimal === undefined && hex === undefined) return ENTITIES.get(name) ?? whole;
  const codePoint = decimal === undefined ? Number.parseInt(hex ?? "", 16) : Number(decimal);
  if (codePoint >= 0x80 && codePoint < 0xa0) return decodeText(Buffer.of(codePoint), "windows-1252");
  return codePoint <= 0x10ffff ? String.fromCodePoint(codePoint) : whole;
}

/** Drops the characters with no width that newsletters pad with. A joiner inside a word is spelling. */
export function withoutFillers(text: string): string {
  return text.replace(/\u034f|[\u00ad\u200b\u2060\ufeff]/g, "").replace(/(?<!\S)(?:\u200c|\u200d)+/g, "");
}

/** The words of some HTML, a line for each block. */
export function stripHtml(html: string): string {
  return html
    .replace(MARKUP, "")
    .replace(/\s{2,}|[\t\r\n]/g, " ")
    .replace(REMAINING_TAG, "\n")
    .replace(ENTITY, decodeEntity)
    .replaceAll("\xa0", " ");
}

/** Holds every word of `stripHtml`, among tags and loose space, and takes half as long. */
export function joinHtmlWords(html: string): string {
  return html.replace(MARKUP, "").replace(ENTITY, decodeEntity);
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

/** Parts a page from the plain text that a mailing list put after its end. */
export function splitAtFooter(text: string): [html: string, footer: string] {
  const tail = text.slice(-MAX_FOOTER_CHARACTERS);
  const footer = /<\/(?:html|body)>((?:[^<]|<(?=[^\s<>]+@|https?:))*)$/i.exec(tail)?.[1] ?? "";
  return [text.slice(0, text.length - footer.length), footer];
}
