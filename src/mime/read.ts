import { UserError } from "../base/errors.ts";
import type { Pacer } from "../base/pacer.ts";
import type { Header } from "../header/fields.ts";
import type { GpgContext } from "../pgp/gpg.ts";
import type { StoredMessage } from "../store/message.ts";
import { withoutScheme } from "./html/anchors.ts";
import { mailingListOf } from "./mailing-list.ts";
import { allParts, isMultipart, type Part } from "./part.ts";
import { readStructure } from "./structure.ts";
import type { TextForm } from "./text/alternatives.ts";
import { BodyWriter } from "./text/body.ts";
import type { BodyLine } from "./text/lines.ts";
import { footnotesOf, type Link, LinkList } from "./text/links.ts";
import { type SecurityStatus, shownHeader } from "./text/security.ts";
import { NO_GPG } from "./unwrap/openpgp.ts";

export interface ReadableMessage {
  root: Part;
  /** With a protected Subject in place of the outer one. */
  header: Header;
  lines: BodyLine[];
  links: Link[];
  /** Everything that can be saved, piped or opened. `partLabel` describes one. */
  parts: Part[];
  security: SecurityStatus;
  /** Whether it has both a plain and an HTML alternative. */
  hasAlternative: boolean;
  showsHtml: boolean;
}

interface ReadOptions {
  /** Which alternative to read. Without it, the more useful one. */
  form?: TextForm;
  /** With this, signatures are checked, and a passphrase may be asked for to decrypt. */
  gpg?: GpgContext;
}

/** Renders a tree of parts for reading. */
export async function readParts(root: Part, pacer: Pacer, form?: TextForm): Promise<ReadableMessage> {
  const links = new LinkList();
  const writer = new BodyWriter(root, { pacer, form, links });
  await writer.write(root);
  for (const { url, label } of (await mailingListOf(root.header)).links) links.add(url, label, false);
  // An unwrapped text is listed only as its children, but a winmail.dat can be saved whole too.
  const isFile = (part: Part): boolean =>
    !isMultipart(part) && !(part.wrapping && part.type === "text/plain");
  return {
    root,
    header: shownHeader(root),
    lines: writer.finish(),
    links: links.all,
    parts: allParts(root).filter(isFile),
    security: writer.security,
    hasAlternative: writer.hasAlternative,
    showsHtml: writer.showsHtml,
  };
}

export async function readMessage(
  message: StoredMessage,
  { pacer, form, gpg }: ReadOptions & { pacer: Pacer },
): Promise<ReadableMessage> {
  return readParts(await readStructure(message, pacer, { gpg }), pacer, form);
}

/** The links that only the HTML alternative has, each with its label. */
async function linksOnlyInHtml(root: Part, pacer: Pacer, quoted: string): Promise<string[]> {
  const links = new LinkList();
  await new BodyWriter(root, { pacer, form: "html", links, isForQuoting: true }).write(root);
  // A plain alternative often writes an address without its scheme or its last slash.
  const words = new Set(
    quoted.split(/[\s<>()[\]"]+/).map((word) => withoutScheme(word.replace(/[.,;:!?]$/, ""))),
  );
  const isQuoted = (url: string): boolean => words.has(withoutScheme(url));
  return links.all
    .filter(({ url }) => !isQuoted(url))
    .map(({ label, url }) => (label ? `${label}: ${url}` : url));
}

/** The text to quote: safe, unwrapped lines without our markers and notices, and then the links' addresses. */
export async function quotableText(
  message: StoredMessage,
  pacer: Pacer,
  { form, gpg, listsAllLinks }: ReadOptions & { listsAllLinks?: boolean } = {},
): Promise<string> {
  const root = await readStructure(message, pacer, { gpg });
  const undecrypted = gpg && allParts(root).find((part) => part.encrypted === "whole" && !part.wrapping);
  if (undecrypted && undecrypted.notice !== NO_GPG)
    throw new UserError(`unable to quote ${message.label}: ${undecrypted.notice}`);
  const links = new LinkList();
  const writer = new BodyWriter(root, { pacer, form, links, isForQuoting: true });
  await writer.write(root);
  const kept = writer.finish().filter(({ role }) => role !== "attachment" && role !== "notice");
  const first = kept.findIndex(({ text }) => text !== "");
  const last = kept.findLastIndex(({ text }) => text !== "");
  const lines = kept.slice(first, last + 1).map(({ text }) => text);
  const notes = footnotesOf(links.all);
  const hidden =
    listsAllLinks && writer.hasAlternative
      ? await linksOnlyInHtml(root, pacer, [...lines, ...notes].join("\n"))
      : [];
  return [lines, notes, hidden]
    .filter((block) => block.length > 0)
    .map((block) => `${block.join("\n")}\n`)
    .join("\n");
}
