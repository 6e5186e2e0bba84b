import type { Pacer } from "../../base/pacer.ts";
import { safeText } from "../../text/safe.ts";
import { unexpectedHost, withRealAddresses } from "../text/destinations.ts";
import { BLANK_LINE, type BodyLine, cutLongLine, quoteMarks } from "../text/lines.ts";
import type { LinkList } from "../text/links.ts";
import { type Attributes, BLOCKS, type ElementHandler, walkElements } from "./elements.ts";
import { fromWingdings, itemNumber, superscriptMark } from "./marks.ts";
import { Page, type PageLine } from "./page.ts";
import { type Style, StyleSheet } from "./styles.ts";
import { Table } from "./tables.ts";

/** What an open element hands down to those inside it. */
interface Scope {
  style: Style;
  table: Table | undefined;
  /** `next` is undefined for bullets. */
  list: { next: number | undefined; step: number; numbering: string } | undefined;
  /** The words so far of the link that this is in. */
  link: { label: string; hasPicture: boolean } | undefined;
  /** The text so far of a style element. */
  css?: string;
  onClose?: () => void;
  /** Set for an inline element that its style makes a block. */
  endsLine?: boolean;
}

const PARAGRAPHS = new Set(["p", "pre", "dl", "figure", "address"]);
const RULE = "-".repeat(40);
const SPACER_PIXELS = 3;
/** A linked picture with no description is mentioned only if it is larger than a button or a thumbnail. */
const ICON_PIXELS = 100;
const MAX_LABEL_CHARACTERS = 200;
/** Descriptions that say nothing: a file's name, or the kind of picture. */
const IDLE_ALT =
  /^([ -/:-@[-`{-~]*|spacer|image|img|picture|photo|logo|icon|bullet|banner|\S+\.(gif|jpe?g|png)\b.*)$/i;

function numberIn(attributes: Attributes, name: string): number | undefined {
  const number = Number.parseInt(attributes.get(name)?.slice(0, 9) ?? "", 10);
  return Number.isNaN(number) ? undefined : number;
}

function withoutScheme(url: string): string {
  return url.replace(/^\s*(https?:\/\/|mailto:)|\/?\s*$/gi, "").toLowerCase();
}

class Renderer implements ElementHandler<Scope> {
  readonly page = new Page();
  pictures = 0;
  private base: string | undefined;
  private lastPictureLink: number | undefined;
  private shift: "raised" | "lowered" | undefined;
  private readonly sheet = new StyleSheet();

  constructor(private readonly links: LinkList | undefined) {}

  open(name: string, attributes: Attributes, parent: Scope | undefined): Scope {
    const style = this.sheet.styleOf(name, attributes, parent?.style);
    const scope: Scope = { style, table: parent?.table, list: parent?.list, link: parent?.link };
    if (name === "style") scope.css = "";
    if (style.isHidden) return scope;
    scope.endsLine = style.isBlock && !BLOCKS.has(name) && name !== "img" && name !== "br";
    if (scope.endsLine) this.page.endLine();
    scope.onClose = this.begin(name, attributes, scope);
    return scope;
  }

  close(scope: Scope): void {
    if (scope.css) this.sheet.add(scope.css);
    scope.onClose?.();
    if (scope.endsLine) this.page.endLine();
  }

  text(text: string, scope: Scope | undefined): void {
    if (scope?.css !== undefined) scope.css += text;
    if (scope?.style.isHidden || scope?.style.isTiny) return;
    if (scope?.link && scope.link.label.length < MAX_LABEL_CHARACTERS) scope.link.label += text;
    const shown = this.markFor(text) + (scope?.style.isWingdings ? fromWingdings(text) : text);
    if (scope?.style.keepsSpaces) this.page.writePreformatted(shown, scope.style.isStruck);
    else this.page.write(shown, scope?.style.isStruck);
  }

  /** What goes before the first text of a raised or lowered element. */
  private markFor(text: string): string {
    const { shift } = this;
    this.shift = undefined;
    if (shift === "raised") return superscriptMark(text);
    return shift === "lowered" && this.page.followsDigit && /^\d/.test(text) ? "_" : "";
  }

  private beginShift(shift: "raised" | "lowered"): () => void {
    this.shift = shift;
    return () => {
      this.shift = undefined;
    };
  }

  /** Starts an element, and returns what ends it. */
  private begin(name: string, attributes: Attributes, scope: Scope): (() => void) | undefined {
    const { page } = this;
    if (name === "br") page.breakLine();
    else if (name === "base") this.base ??= attributes.get("href");
    else if (name === "img") this.picture(attributes, scope);
    else if (name === "input" && attributes.get("type")?.toLowerCase() !== "hidden") page.write(" ");
    else if (name === "hr") this.rule();
    else if (name === "a")
      return this.beginLink(withRealAddresses(this.resolve(attributes.get("href") ?? "")), scope);
    else if (name === "blockquote") return this.beginQuote(attributes);
    else if (name === "ul" || name === "ol") return this.beginList(name, attributes, scope);
    else if (name === "li") return this.beginItem(attributes, scope);
    else if (name === "dd") return this.beginIndent(2);
    else if (/^h[1-6]$/.test(name)) return this.beginHeading();
    else if (/^t(able|[rdh])$/.test(name)) return this.beginTablePart(name, attributes, scope);
    else if (BLOCKS.has(name)) return this.beginBlock(name, scope);
    else if (scope.style.isRaised) return this.beginShift("raised");
    else if (name === "sub") return this.beginShift("lowered");
    return undefined;
  }

  private beginBlock(name: string, { style: { isLine } }: Scope): () => void {
    const end = PARAGRAPHS.has(name) && !isLine ? () => this.page.endParagraph() : () => this.page.endLine();
    end();
    return end;
  }

  private beginIndent(columns: number): () => void {
    this.page.endLine();
    this.page.indent += columns;
    return () => {
      this.page.endLine();
      this.page.indent -= columns;
    };
  }

  private beginHeading(): () => void {
    this.page.endParagraph();
    this.page.headings++;
    return () => {
      this.page.endParagraph();
      this.page.headings--;
    };
  }

  private beginQuote(attributes: Attributes): () => void {
    const { page } = this;
    // Mail programs mark a reply's quote, or rule its edge. A bare blockquote only indents.
    const marks = ["type", "class", "style", "cite"].map((name) => attributes.get(name) ?? "").join(" ");
    const isQuote = attributes.has("cite") || /cite|quot|border-left/i.test(marks);
    if (!isQuote) {
      page.endParagraph();
      return this.beginIndent(2);
    }
    page.endLine();
    page.quoteDepth++;
    return () => {
      page.endLine();
      page.quoteDepth--;
      page.endParagraph();
    };
  }

  private beginList(name: string, attributes: Attributes, scope: Scope): () => void {
    const end = scope.list ? () => this.page.endLine() : () => this.page.endParagraph();
    const start = numberIn(attributes, "start");
    const step = start !== undefined && attributes.has("reversed") ? -1 : 1;
    scope.list = {
      next: name === "ol" ? (start ?? 1) : undefined,
      step,
      numbering: scope.style.numbering ?? "1",
    };
    end();
    return end;
  }

  private beginItem(attributes: Attributes, { list, style }: Scope): () => void {
    let bullet = "* ";
    if (list?.next !== undefined) {
      const number = numberIn(attributes, "value") ?? list.next;
      bullet = `${itemNumber(number, style.numbering ?? list.numbering)}. `;
      list.next = number + list.step;
    }
    const endIndent = this.beginIndent(bullet.length);
    this.page.bullet = bullet;
    return () => {
      endIndent();
      this.page.bullet = "";
    };
  }

  private beginTablePart(name: string, attributes: Attributes, scope: Scope): () => void {
    this.page.endLine();
    if (name === "table") scope.table = new Table(this.page, attributes.get("role") === "presentation");
    const { table } = scope;
    if (table && name === "table") return () => table.end();
    if (table && name === "tr") return () => table.endRow();
    table?.startCell({
      isHeading: name === "th",
      columns: numberIn(attributes, "colspan") ?? 1,
      rows: numberIn(attributes, "rowspan") ?? 1,
    });
    return () => this.page.endLine();
  }

  private resolve(href: string): string {
    const isRelative = this.base !== undefined && !/^\s*(#|$|[a-z]+:)/i.test(href);
    return isRelative && URL.canParse(href, this.base) ? new URL(href, this.base).href : href;
  }

  private beginLink(href: string, scope: Scope): () => void {
    const words = { label: "", hasPicture: false };
    scope.link = words;
    return () => {
      const label = withRealAddresses(words.label).replace(/\s+/g, " ").trim().slice(0, MAX_LABEL_CHARACTERS);
      const isWrittenOut = label !== "" && withoutScheme(label) === withoutScheme(href.slice(0, 500));
      const link = this.links?.add(href, isWrittenOut ? "" : label, isWrittenOut);
      if (!link || isWrittenOut) return;
      const host = unexpectedHost(label, link.url);
      if (label !== "") this.page.attach(`[${link.number}]${host ? ` [leads to ${host}]` : ""}`);
      else if (words.hasPicture && link.label === "") this.mentionPicture(link.number);
    };
  }

  /** One large picture often comes as many slices, each with the same link. */
  private mentionPicture(linkNumber: number): void {
    if (linkNumber !== this.lastPictureLink) this.page.write(` [picture][${linkNumber}] `);
    this.lastPictureLink = linkNumber;
  }

  private picture(attributes: Attributes, scope: Scope): void {
    const sideOf = (name: string): number => numberIn(attributes, name) ?? Number.POSITIVE_INFINITY;
    const isUnder = (pixels: number): boolean => sideOf("width") < pixels || sideOf("height") < pixels;
    if (isUnder(SPACER_PIXELS)) return;
    this.pictures++;
    if (scope.link && !isUnder(ICON_PIXELS)) scope.link.hasPicture = true;
    const alt = (attributes.get("alt") ?? "").slice(0, MAX_LABEL_CHARACTERS).replace(/\s+/g, " ").trim();
    if (IDLE_ALT.test(alt)) return;
    if (scope.link) scope.link.label += ` ${alt} `;
    this.page.write(scope.link ? ` ${alt} ` : ` [${alt}] `);
  }

  private rule(): void {
    this.page.endParagraph();
    if (this.page.lines.length > 0 && this.page.lines.at(-1)?.text !== RULE) this.page.write(RULE);
    this.page.endParagraph();
  }
}

function* bodyLines(lines: PageLine[]): Generator<BodyLine> {
  for (const { text, lead, depth, isHeading, gapDepth } of lines) {
    if (gapDepth === 0) yield BLANK_LINE;
    else if (gapDepth) yield { text: quoteMarks(gapDepth).trim(), role: "quote", depth: gapDepth };
    const unquotedRole = isHeading ? "heading" : "text";
    for (const piece of cutLongLine(text)) {
      const shown = quoteMarks(depth) + lead + safeText(withRealAddresses(piece)).replaceAll("\n", " ");
      yield { text: shown, role: depth > 0 ? "quote" : unquotedRole, depth };
    }
  }
}

export interface RenderedHtml {
  lines: Iterable<BodyLine>;
  hasText: boolean;
  pictures: number;
}

/** HTML as text. Nothing is fetched. With `links`, each link is added there and numbered in the text. */
export async function renderHtml(html: string, pacer: Pacer, links?: LinkList): Promise<RenderedHtml> {
  const renderer = new Renderer(links);
  for (const done of walkElements(html, renderer)) {
    if (pacer.due) await pacer.pause({ label: "Reading", done, total: html.length });
  }
  const { page, pictures } = renderer;
  page.endLine();
  if (page.lines.at(-1)?.text === RULE) page.lines.pop();
  return { lines: bodyLines(page.lines), hasText: page.lines.length > 0, pictures };
}
