import type { Pacer } from "../../base/pacer.ts";
import { safeText } from "../../text/safe.ts";
import { BLANK_LINE, type BodyLine, cutLongLine, type EmbeddedImage, quotePrefix } from "../text/lines.ts";
import { unwrapSafeLinks } from "../text/link-targets.ts";
import type { LinkList } from "../text/links.ts";
import { Anchors, addToLabel, type LinkContent } from "./anchors.ts";
import { type Attributes, BLOCKS, type ElementHandler, numberIn, walkElements } from "./elements.ts";
import { embeddedImageOf } from "./images.ts";
import { type ComputedStyle, StyleSheet } from "./styles.ts";
import { Table } from "./tables.ts";
import { TextFlow } from "./text-flow.ts";
import { fromWingdings, itemNumber, superscriptPrefix } from "./typography.ts";

/** The state of an open element, which its children inherit. */
interface Scope {
  style: ComputedStyle;
  table: Table | undefined;
  /** `next` is undefined for bullets. */
  list: { next: number | undefined; step: number; numbering: string } | undefined;
  /** The content so far of the enclosing link. */
  link: LinkContent | undefined;
  /** The text so far of a style element. */
  css?: string;
  onClose?: () => void;
  /** Set for an inline element that its style makes a block. */
  endsLine?: boolean;
}

const PARAGRAPHS = new Set(["p", "pre", "dl", "figure", "address"]);
const RULE = "-".repeat(40);

class Renderer implements ElementHandler<Scope> {
  readonly flow = new TextFlow();
  readonly anchors: Anchors;
  private shift: "raised" | "lowered" | undefined;
  private readonly styleSheet = new StyleSheet();

  constructor(links: LinkList | undefined) {
    this.anchors = new Anchors(this.flow, links);
  }

  open(name: string, attributes: Attributes, parent: Scope | undefined): Scope {
    const style = this.styleSheet.styleOf(name, attributes, parent?.style);
    const scope: Scope = { style, table: parent?.table, list: parent?.list, link: parent?.link };
    if (name === "style") scope.css = "";
    if (style.isHidden) return scope;
    scope.endsLine = style.isBlock && !BLOCKS.has(name) && name !== "img" && name !== "br";
    if (scope.endsLine) this.flow.endLine();
    scope.onClose = this.begin(name, attributes, scope);
    return scope;
  }

  close(scope: Scope): void {
    if (scope.css) this.styleSheet.add(scope.css);
    scope.onClose?.();
    if (scope.endsLine) this.flow.endLine();
  }

  text(text: string, scope: Scope | undefined): void {
    if (scope?.css !== undefined) scope.css += text;
    if (scope?.style.isHidden || scope?.style.isTiny) return;
    if (scope?.link) addToLabel(scope.link, text);
    const shown = this.shiftPrefix(text) + (scope?.style.isWingdings ? fromWingdings(text) : text);
    if (scope?.style.preservesWhiteSpace) this.flow.writePreformatted(shown, scope.style.isStruck);
    else this.flow.write(shown, scope?.style.isStruck);
  }

  /** The `^` or `_` before the first text of a superscript or subscript. */
  private shiftPrefix(text: string): string {
    const { shift } = this;
    this.shift = undefined;
    if (shift === "raised") return superscriptPrefix(text);
    return shift === "lowered" && this.flow.followsDigit && /^\d/.test(text) ? "_" : "";
  }

  private beginShift(shift: "raised" | "lowered"): () => void {
    this.shift = shift;
    return () => {
      this.shift = undefined;
    };
  }

  /** Starts an element, and returns the function that ends it. */
  private begin(name: string, attributes: Attributes, scope: Scope): (() => void) | undefined {
    const { flow } = this;
    if (name === "br") flow.breakLine();
    else if (name === "base") this.anchors.base ??= attributes.get("href");
    else if (name === "img") this.image(attributes, scope);
    else if (name === "input" && attributes.get("type")?.toLowerCase() !== "hidden") flow.write(" ");
    else if (name === "hr") this.rule();
    else if (name === "a") return this.beginLink(attributes, scope);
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

  private beginBlock(name: string, { style: { isTightParagraph } }: Scope): () => void {
    const end =
      PARAGRAPHS.has(name) && !isTightParagraph ? () => this.flow.endParagraph() : () => this.flow.endLine();
    end();
    return end;
  }

  private beginIndent(columns: number): () => void {
    this.flow.endLine();
    this.flow.indent += columns;
    return () => {
      this.flow.endLine();
      this.flow.indent -= columns;
    };
  }

  private beginHeading(): () => void {
    this.flow.endParagraph();
    this.flow.headings++;
    return () => {
      this.flow.endParagraph();
      this.flow.headings--;
    };
  }

  private beginQuote(attributes: Attributes): () => void {
    const { flow } = this;
    // Mail programs give a reply's quote a type, a class or a left border. A bare blockquote only indents.
    const hints = ["type", "class", "style", "cite"].map((name) => attributes.get(name) ?? "").join(" ");
    const isQuote = attributes.has("cite") || /cite|quot|border-left/i.test(hints);
    if (!isQuote) {
      flow.endParagraph();
      return this.beginIndent(2);
    }
    flow.endLine();
    flow.quoteDepth++;
    return () => {
      flow.endLine();
      flow.quoteDepth--;
      flow.endParagraph();
    };
  }

  private beginList(name: string, attributes: Attributes, scope: Scope): () => void {
    const end = scope.list ? () => this.flow.endLine() : () => this.flow.endParagraph();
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
    this.flow.bullet = bullet;
    return () => {
      endIndent();
      this.flow.bullet = "";
    };
  }

  private beginTablePart(name: string, attributes: Attributes, scope: Scope): () => void {
    this.flow.endLine();
    if (name === "table") scope.table = new Table(this.flow, attributes.get("role") === "presentation");
    const { table } = scope;
    if (table && name === "table") return () => table.end();
    if (table && name === "tr") return () => table.endRow();
    table?.startCell({
      isHeading: name === "th",
      columns: numberIn(attributes, "colspan") ?? 1,
      rows: numberIn(attributes, "rowspan") ?? 1,
    });
    return () => this.flow.endLine();
  }

  private beginLink(attributes: Attributes, scope: Scope): () => void {
    const content = { label: "", hasImage: false };
    scope.link = content;
    return () => this.anchors.endLink(attributes.get("href") ?? "", content);
  }

  private image(attributes: Attributes, { link }: Scope): void {
    this.anchors.image(attributes, link);
    const embedded = embeddedImageOf(attributes);
    if (embedded) this.flow.addImage(embedded);
  }

  private rule(): void {
    this.flow.endParagraph();
    if (this.flow.lines.length > 0 && this.flow.lines.at(-1)?.text !== RULE) this.flow.write(RULE);
    this.flow.endParagraph();
  }
}

function* bodyLines({ lines, leadingImages }: TextFlow): Generator<BodyLine> {
  let imagesBefore = leadingImages.length > 0 ? leadingImages : undefined;
  for (const { text, prefix, depth, isHeading, gapDepth, images } of lines) {
    if (gapDepth === 0) yield BLANK_LINE;
    else if (gapDepth) yield { text: quotePrefix(gapDepth).trim(), role: "quote", depth: gapDepth };
    const unquotedRole = isHeading ? "heading" : "text";
    const pieces = [...cutLongLine(text)];
    for (const [index, piece] of pieces.entries()) {
      const shown = quotePrefix(depth) + prefix + safeText(unwrapSafeLinks(piece)).replaceAll("\n", " ");
      yield {
        text: shown,
        role: depth > 0 ? "quote" : unquotedRole,
        depth,
        ...(imagesBefore && { imagesBefore }),
        ...(images && index === pieces.length - 1 && { images }),
      };
      imagesBefore = undefined;
    }
  }
}

interface RenderedHtml {
  lines: Iterable<BodyLine>;
  hasText: boolean;
  images: number;
  /** The embedded ones among them that come before any text. */
  leadingImages: readonly EmbeddedImage[];
}

/** HTML as text. Nothing is fetched. With `links`, each link is added there and numbered in the text. */
export async function renderHtml(html: string, pacer: Pacer, links?: LinkList): Promise<RenderedHtml> {
  const renderer = new Renderer(links);
  for (const done of walkElements(html, renderer)) {
    if (pacer.due) await pacer.pause({ label: "Reading", done, total: html.length });
  }
  const { flow, anchors } = renderer;
  flow.endLine();
  const last = flow.lines.at(-1);
  if (last?.text === RULE) {
    flow.lines.pop();
    for (const image of last.images ?? []) flow.addImage(image);
  }
  const { lines, leadingImages } = flow;
  return { lines: bodyLines(flow), hasText: lines.length > 0, images: anchors.images, leadingImages };
}
