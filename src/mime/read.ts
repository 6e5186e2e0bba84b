import type { Pacer } from "../base/pacer.ts";
import type { Header } from "../header/fields.ts";
import type { StoredMessage } from "../store/message.ts";
import { BodyWriter } from "./body.ts";
import type { BodyLine } from "./lines.ts";
import { type Link, LinkList } from "./links.ts";
import { allParts, isMultipart, type Part } from "./part.ts";
import { Region } from "./region.ts";
import { readStructure } from "./structure.ts";

export interface ReadableMessage {
  header: Header;
  lines: BodyLine[];
  links: Link[];
  /** Everything that can be saved, piped or opened. `partLabel` describes one. */
  parts: Part[];
  /** Whether reading it again with the other `preferHtml` gives another text. */
  hasAlternative: boolean;
  showsHtml: boolean;
}

export interface ReadOptions {
  pacer: Pacer;
  preferHtml?: boolean;
}

/** A message as a person reads it. */
export async function readMessage(message: StoredMessage, options: ReadOptions): Promise<ReadableMessage> {
  const root = await readStructure(message, options.pacer);
  const links = new LinkList();
  const writer = new BodyWriter(root, { ...options, links });
  await writer.write(root);
  const unsubscribe = root.header.get("list-unsubscribe") ?? "";
  for (const [, url = ""] of unsubscribe.matchAll(/<([^<>]+)>/g))
    links.add(url.replace(/\s/g, ""), "Unsubscribe", false);
  return {
    header: root.header,
    lines: writer.finish(),
    links: links.all,
    parts: allParts(root).filter((part) => !isMultipart(part)),
    hasAlternative: writer.hasAlternative,
    showsHtml: writer.showsHtml,
  };
}

/** The text to quote in a reply: safe, unwrapped lines, without our markers, notices and link numbers. */
export async function quotableText(message: StoredMessage, pacer: Pacer): Promise<string> {
  const root = await readStructure(message, pacer);
  const writer = new BodyWriter(root, { pacer });
  await writer.write(root);
  const kept = writer.finish().filter(({ role }) => role !== "attachment" && role !== "notice");
  const first = kept.findIndex(({ text }) => text !== "");
  const last = kept.findLastIndex(({ text }) => text !== "");
  return kept
    .slice(first, last + 1)
    .map(({ text }) => `${text}\n`)
    .join("");
}

/** Small messages that between them need every library, so that each loads in a step of its own. */
const WARM_UP_MESSAGES = [
  "Content-Type: text/plain; charset=koi8-r\n\n> a\nhttp://b.example\n",
  "Content-Type: text/html\n\n<table><tr><td><a href=http://b.example>a&eacute;</a><td>b</table>\n",
  "Content-Transfer-Encoding: quoted-printable\n\na=20b\n",
];

/** Loads and exercises the libraries, so that the first message opens as fast as the second. */
export async function warmUp(pacer: Pacer): Promise<void> {
  for (const [done, text] of WARM_UP_MESSAGES.entries()) {
    await pacer.pause({ label: "Starting", done });
    await readMessage(Region.holding("sample", Buffer.from(text)), { pacer });
  }
}
