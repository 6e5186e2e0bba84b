// Renders HTML links and images as text.
import { unexpectedHost, unwrapSafeLinks } from "../text/link-targets.ts";
import type { LinkList } from "../text/links.ts";
import { type Attributes, numberIn } from "./elements.ts";
import type { TextFlow } from "./text-flow.ts";

const SPACER_PIXELS = 3;
/** A linked image with no alt text is mentioned only if it is at least this large. */
const ICON_PIXELS = 100;
const MAX_LABEL_CHARACTERS = 200;
/** Alt text that says nothing: punctuation, a file name, or a word such as "logo". */
const USELESS_ALT =
  /^([ -/:-@[-`{-~]*|spacer|image|img|picture|photo|logo|icon|bullet|banner|\S+\.(gif|jpe?g|png)\b.*)$/i;

/** The content of an open `<a>` element so far. */
export interface LinkContent {
  label: string;
  hasImage: boolean;
}

export function addToLabel(content: LinkContent, text: string): void {
  if (content.label.length < MAX_LABEL_CHARACTERS) content.label += text;
}

export function withoutScheme(url: string): string {
  return url.replace(/^\s*(https?:\/\/|mailto:)|\/?\s*$/gi, "").toLowerCase();
}

export class Anchors {
  images = 0;
  /** The `<base href>`. */
  base: string | undefined;
  private lastImageLink: number | undefined;

  constructor(
    private readonly flow: TextFlow,
    private readonly links: LinkList | undefined,
  ) {}

  private resolve(href: string): string {
    const isRelative = this.base !== undefined && !/^\s*(#|$|[a-z]+:)/i.test(href);
    return isRelative && URL.canParse(href, this.base) ? new URL(href, this.base).href : href;
  }

  /** Adds a link to the list, and writes its number after its label. */
  endLink(written: string, content: LinkContent): void {
    const href = unwrapSafeLinks(this.resolve(written));
    const label = unwrapSafeLinks(content.label).replace(/\s+/g, " ").trim().slice(0, MAX_LABEL_CHARACTERS);
    const isWrittenOut = label !== "" && withoutScheme(label) === withoutScheme(href.slice(0, 500));
    const link = this.links?.add(href, isWrittenOut ? "" : label, isWrittenOut);
    if (!link || isWrittenOut) return;
    const host = unexpectedHost(label, link.url);
    if (label !== "") this.flow.attach(`[${link.number}]${host ? ` [leads to ${host}]` : ""}`);
    else if (content.hasImage && link.label === "") this.mentionImage(link.number);
  }

  /** One large image often comes as many slices with the same link, so repeats are skipped. */
  private mentionImage(linkNumber: number): void {
    if (linkNumber !== this.lastImageLink) this.flow.write(` [picture][${linkNumber}] `);
    this.lastImageLink = linkNumber;
  }

  image(attributes: Attributes, link: LinkContent | undefined): void {
    const sideOf = (name: string): number => numberIn(attributes, name) ?? Number.POSITIVE_INFINITY;
    const isUnder = (pixels: number): boolean => sideOf("width") < pixels || sideOf("height") < pixels;
    if (isUnder(SPACER_PIXELS)) return;
    this.images++;
    if (link && !isUnder(ICON_PIXELS)) link.hasImage = true;
    const alt = (attributes.get("alt") ?? "").slice(0, MAX_LABEL_CHARACTERS).replace(/\s+/g, " ").trim();
    if (USELESS_ALT.test(alt)) return;
    if (link) link.label += ` ${alt} `;
    this.flow.write(link ? ` ${alt} ` : ` [${alt}] `);
  }
}
