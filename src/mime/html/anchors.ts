// Renders HTML links and images as text.
import { unexpectedHost, withRealAddresses } from "../text/destinations.ts";
import type { LinkList } from "../text/links.ts";
import { type Attributes, numberIn } from "./elements.ts";
import type { Page } from "./page.ts";

const SPACER_PIXELS = 3;
/** A linked image with no alt text is mentioned only if it is at least this large. */
const ICON_PIXELS = 100;
const MAX_LABEL_CHARACTERS = 200;
/** Alt text that says nothing: punctuation, a file name, or a word such as "logo". */
const IDLE_ALT =
  /^([ -/:-@[-`{-~]*|spacer|image|img|picture|photo|logo|icon|bullet|banner|\S+\.(gif|jpe?g|png)\b.*)$/i;

/** The content of an open `<a>` element so far. */
export interface LinkWords {
  label: string;
  hasPicture: boolean;
}

export function addToLabel(words: LinkWords, text: string): void {
  if (words.label.length < MAX_LABEL_CHARACTERS) words.label += text;
}

function withoutScheme(url: string): string {
  return url.replace(/^\s*(https?:\/\/|mailto:)|\/?\s*$/gi, "").toLowerCase();
}

export class Anchors {
  pictures = 0;
  /** The `<base href>`. */
  base: string | undefined;
  private lastPictureLink: number | undefined;

  constructor(
    private readonly page: Page,
    private readonly links: LinkList | undefined,
  ) {}

  private resolve(href: string): string {
    const isRelative = this.base !== undefined && !/^\s*(#|$|[a-z]+:)/i.test(href);
    return isRelative && URL.canParse(href, this.base) ? new URL(href, this.base).href : href;
  }

  /** Adds a link to the list, and writes its number after its label. */
  endLink(written: string, words: LinkWords): void {
    const href = withRealAddresses(this.resolve(written));
    const label = withRealAddresses(words.label).replace(/\s+/g, " ").trim().slice(0, MAX_LABEL_CHARACTERS);
    const isWrittenOut = label !== "" && withoutScheme(label) === withoutScheme(href.slice(0, 500));
    const link = this.links?.add(href, isWrittenOut ? "" : label, isWrittenOut);
    if (!link || isWrittenOut) return;
    const host = unexpectedHost(label, link.url);
    if (label !== "") this.page.attach(`[${link.number}]${host ? ` [leads to ${host}]` : ""}`);
    else if (words.hasPicture && link.label === "") this.mentionPicture(link.number);
  }

  /** One large image often comes as many slices with the same link, so repeats are skipped. */
  private mentionPicture(linkNumber: number): void {
    if (linkNumber !== this.lastPictureLink) this.page.write(` [picture][${linkNumber}] `);
    this.lastPictureLink = linkNumber;
  }

  picture(attributes: Attributes, link: LinkWords | undefined): void {
    const sideOf = (name: string): number => numberIn(attributes, name) ?? Number.POSITIVE_INFINITY;
    const isUnder = (pixels: number): boolean => sideOf("width") < pixels || sideOf("height") < pixels;
    if (isUnder(SPACER_PIXELS)) return;
    this.pictures++;
    if (link && !isUnder(ICON_PIXELS)) link.hasPicture = true;
    const alt = (attributes.get("alt") ?? "").slice(0, MAX_LABEL_CHARACTERS).replace(/\s+/g, " ").trim();
    if (IDLE_ALT.test(alt)) return;
    if (link) link.label += ` ${alt} `;
    this.page.write(link ? ` ${alt} ` : ` [${alt}] `);
  }
}
