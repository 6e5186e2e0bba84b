import { safeLine } from "../../text/safe.ts";

export interface Link {
  /** From 1. In rendered HTML it follows the label, as "[3]". */
  number: number;
  /** Safe to print, as the label is. */
  url: string;
  /** The link's text; empty if it has none. */
  label: string;
  /** Whether the URL itself appears in the body. */
  isWrittenOut: boolean;
}

/** Other schemes, such as file: and javascript:, could act on this machine. */
const OPENABLE = /^(https?:\/\/|ftp:\/\/|mailto:)[^\s\x00-\x1f\x7f-\x9f]+$/i;
const WRITTEN_URL = /\b(?:https?:\/\/|ftp:\/\/|mailto:|(?<![@./-])www\.(?=\w))[^\s<>"“”«»、。，（）「」]+/gi;
const MAX_URL_CHARACTERS = 8192;

export function isOpenableUrl(url: string): boolean {
  return OPENABLE.test(url);
}

/** Trims trailing punctuation, but keeps a closing bracket if the URL has an opening one. */
function trimUrl(written: string): string {
  const closers = `${written.includes("(") ? "" : ")"}${written.includes("[") ? "" : "]"}`;
  let end = written.length;
  while (`.,;:!?'*${closers}`.includes(written.charAt(end - 1))) end--;
  return written.slice(0, end);
}

export interface UrlRange {
  start: number;
  end: number;
  url: string;
}

/** The URLs that appear in a line. */
export function urlsIn(text: string): UrlRange[] {
  return [...text.matchAll(WRITTEN_URL)].map(({ 0: written, index: start }) => {
    // A link's number may follow its words with no space.
    const url = trimUrl(written.replace(/\[\d+\]\W*$/, ""));
    return { start, end: start + url.length, url };
  });
}

/** Normalizes a URL. Undefined if it is too long or cannot be opened. */
export function cleanUrl(address: string): string | undefined {
  if (address.length > MAX_URL_CHARACTERS) return undefined;
  const cleaned = safeLine(address.replace(/[\t\r\n]/g, "").trim()).replace(/\s/g, encodeURIComponent);
  const url = cleaned.replace(/^www\./i, "http://$&");
  return isOpenableUrl(url) ? url : undefined;
}

/** The links of one message, without duplicates, in order of appearance. */
export class LinkList {
  private readonly byUrl = new Map<string, Link>();

  get all(): Link[] {
    return [...this.byUrl.values()];
  }

  has(address: string): boolean {
    return this.byUrl.has(cleanUrl(address) ?? "");
  }

  /** Undefined for a URL that `cleanUrl` refuses. */
  add(address: string, label: string, isWrittenOut: boolean): Link | undefined {
    const url = cleanUrl(address);
    if (!url) return undefined;
    const link = this.byUrl.get(url) ?? { number: this.byUrl.size + 1, url, label: "", isWrittenOut };
    link.label ||= safeLine(label);
    link.isWrittenOut &&= isWrittenOut;
    this.byUrl.set(url, link);
    return link;
  }

  addUrlsIn(text: string): void {
    for (const { url } of urlsIn(text)) this.add(url, "", true);
  }
}

/** Such as "[3] https://example.org", for each link that the body names only by its number. */
export function footnotesOf(links: readonly Link[]): string[] {
  return links.filter((link) => !link.isWrittenOut).map(({ number, url }) => `[${number}] ${url}`);
}
