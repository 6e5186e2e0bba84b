import { safeLine } from "../../text/safe.ts";

export interface Link {
  /** From 1. In text made from HTML it follows the label, as "[3]". */
  number: number;
  /** Safe to print, as the label is. */
  url: string;
  /** The words that the sender put on the link; empty if there were none. */
  label: string;
  /** Whether the body spells the address out. */
  isWrittenOut: boolean;
}

/** Others, such as file: and javascript:, act on this machine instead of leading somewhere. */
const OPENABLE = /^(https?:\/\/|ftp:\/\/|mailto:)[^\s\x00-\x1f\x7f-\x9f]+$/i;
const WRITTEN_URL = /\b(?:https?:\/\/|ftp:\/\/|mailto:|(?<![@./-])www\.(?=\w))[^\s<>"“”«»、。，（）「」]+/gi;
const MAX_URL_CHARACTERS = 8192;

export function isOpenableUrl(url: string): boolean {
  return OPENABLE.test(url);
}

/** Leaves out the punctuation of the sentence around an address, but not a bracket that it opened. */
function trimUrl(written: string): string {
  const closers = `${written.includes("(") ? "" : ")"}${written.includes("[") ? "" : "]"}`;
  let end = written.length;
  while (`.,;:!?'*${closers}`.includes(written.charAt(end - 1))) end--;
  return written.slice(0, end);
}

export interface Stretch {
  start: number;
  end: number;
  url: string;
}

/** The addresses that are written out in a line. */
export function addressesIn(text: string): Stretch[] {
  return [...text.matchAll(WRITTEN_URL)].map(({ 0: written, index: start }) => {
    // A link's number may follow its words with no space.
    const url = trimUrl(written.replace(/\[\d+\]\W*$/, ""));
    return { start, end: start + url.length, url };
  });
}

/** An address as it is kept and opened. Undefined for one that leads nowhere outside the message. */
export function cleanUrl(address: string): string | undefined {
  if (address.length > MAX_URL_CHARACTERS) return undefined;
  const cleaned = safeLine(address.replace(/[\t\r\n]/g, "").trim()).replace(/\s/g, encodeURIComponent);
  const url = cleaned.replace(/^www\./i, "http://$&");
  return isOpenableUrl(url) ? url : undefined;
}

/** The links of one message, each address once, in the order met. */
export class LinkList {
  private readonly byUrl = new Map<string, Link>();

  get all(): Link[] {
    return [...this.byUrl.values()];
  }

  has(address: string): boolean {
    return this.byUrl.has(cleanUrl(address) ?? "");
  }

  /** Undefined for an address that leads nowhere outside the message. */
  add(address: string, label: string, isWrittenOut: boolean): Link | undefined {
    const url = cleanUrl(address);
    if (!url) return undefined;
    const link = this.byUrl.get(url) ?? { number: this.byUrl.size + 1, url, label: "", isWrittenOut };
    link.label ||= safeLine(label);
    link.isWrittenOut &&= isWrittenOut;
    this.byUrl.set(url, link);
    return link;
  }

  addWrittenIn(text: string): void {
    for (const { url } of addressesIn(text)) this.add(url, "", true);
  }
}
