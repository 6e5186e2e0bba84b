import { partHeading } from "../../mime/part.ts";
import type { BodyLine, LineRole } from "../../mime/text/lines.ts";
import { cleanUrl, type Link, type UrlRange, urlsIn } from "../../mime/text/links.ts";
import type { Verdict } from "../../pgp/signatures.ts";
import type { PagerText } from "../state/pager.ts";
import type { Highlight } from "../state/wrapped-line.ts";
import { restyleRanges, type Style, type StyledLine, span } from "../styled-line.ts";
import { quoteStyle, theme } from "../theme.ts";

/** A longer quote is folded, except for its last lines, which the reply usually refers to. */
const LONG_QUOTE_LINES = 12;
const KEPT_QUOTE_LINES = 5;
/** Bounds the time spent looking for highlighted words in quotes. */
const MAX_SEARCHED_CHARACTERS = 256 * 1024;
const LONGEST_WRAPPED_LINE = 100;
const HAS_COLUMNS = /\S( {3,}|\t)\S|^[-+|]{2}/;
/** Such as a URL, which should stay in one piece if the window allows. */
const LONG_WORD = /(?<![!-~])[!-~]{80}/;
/** In rendered HTML, a link's number follows its label. */
const LINK_NUMBER = /\[(\d{1,5})\]/g;

const ROLE_STYLES: Readonly<Record<Exclude<LineRole, "quote">, Style>> = {
  text: theme.plain,
  heading: theme.heading,
  signature: theme.signature,
  "patch-file": theme.strong,
  "patch-hunk": theme.accent,
  "patch-added": theme.added,
  "patch-removed": theme.removed,
  header: theme.header,
  attachment: theme.attachment,
  notice: theme.warning,
};

export const SIGNED_MARGIN = "│";
export const VERDICT_STYLES: Readonly<Record<Verdict["kind"], Style>> = {
  good: theme.good,
  doubtful: theme.warning,
  bad: theme.error,
};

/** `hint` says how to unfold, such as "z shows them". A quote that `highlight` matches is not folded. */
export function foldLongQuotes(lines: readonly BodyLine[], hint: string, highlight?: Highlight): BodyLine[] {
  let charactersLeft = MAX_SEARCHED_CHARACTERS;
  const isHighlighted = ({ text }: BodyLine): boolean => {
    charactersLeft -= text.length;
    return charactersLeft > 0 && highlight !== undefined && highlight(text).length > 0;
  };
  const folded: BodyLine[] = [];
  let quoted = 0;
  const endQuote = (): void => {
    if (quoted > LONG_QUOTE_LINES && !folded.slice(-quoted, -KEPT_QUOTE_LINES).some(isHighlighted)) {
      const hidden = quoted - KEPT_QUOTE_LINES;
      const text = `> [${hidden} quoted lines; ${hint}]`;
      folded.splice(-quoted, hidden, {
        text,
        role: "signature",
        depth: 0,
        verdictKind: folded.at(-1)?.verdictKind,
      });
    }
    quoted = 0;
  };
  for (const line of lines) {
    if (line.role === "quote") quoted++;
    else endQuote();
    folded.push(line);
  }
  endQuote();
  return folded;
}

function numberedLinksIn(text: string, links: readonly Link[]): UrlRange[] {
  return [...text.matchAll(LINK_NUMBER)].flatMap(({ 0: reference, 1: number, index }) => {
    const link = links[Number(number) - 1];
    if (!link || link.isWrittenOut) return [];
    const start = text.endsWith(link.label, index) ? index - link.label.length : index;
    return { start, end: index + reference.length, url: link.url };
  });
}

/** The clickable ranges of a line. Where a label is itself a URL, that URL wins over the link's target. */
function linksIn(text: string, links: readonly Link[]): UrlRange[] {
  const ranges = [...urlsIn(text), ...numberedLinksIn(text, links)].sort((a, b) => a.start - b.start);
  let taken = 0;
  return ranges.flatMap((range) => {
    const start = Math.max(range.start, taken);
    taken = Math.max(taken, range.end);
    return start < range.end ? { ...range, start } : [];
  });
}

function styleBodyLine({ text, role, depth, part }: BodyLine, links: readonly Link[]): StyledLine {
  if (part) return [span(partHeading(part), theme.attachment)];
  const line = [span(text, role === "quote" ? quoteStyle(depth) : ROLE_STYLES[role])];
  return restyleRanges(
    line,
    linksIn(text, links).map(({ start, end, url }) => ({
      start,
      end,
      style: { ...theme.url, link: cleanUrl(url) },
    })),
  );
}

/** A line that its writer wrapped, or one with columns, is left as wide as it is. */
function isParagraph(text: string): boolean {
  return text.length > LONGEST_WRAPPED_LINE && !HAS_COLUMNS.test(text) && !LONG_WORD.test(text);
}

/** `links` are those that the body names by their numbers. */
export function messageText(
  header: readonly StyledLine[],
  body: readonly BodyLine[],
  links: readonly Link[] = [],
): PagerText {
  return {
    length: header.length + body.length,
    line(index) {
      const bodyLine = body[index - header.length];
      return bodyLine ? styleBodyLine(bodyLine, links) : (header[index] ?? []);
    },
    isProse(index) {
      const { role, text = "" } = body[index - header.length] ?? {};
      return (role === "text" || role === "quote") && isParagraph(text);
    },
    margin(index) {
      const kind = body[index - header.length]?.verdictKind;
      return kind && span(SIGNED_MARGIN, VERDICT_STYLES[kind]);
    },
  };
}
