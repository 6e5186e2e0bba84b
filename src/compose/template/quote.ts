// A message as text in the body of a draft, laid out by an mhl filter.
import { isAscii } from "node:buffer";
import { UserError } from "../../base/errors.ts";
import type { Filter } from "../../format/mhl/filter.ts";
import type { Header } from "../../header/fields.ts";
import { filterMessage, type MhlSettings } from "../../mail/mhl/filter-message.ts";
import { quotableText } from "../../mime/read.ts";
import { readStructure } from "../../mime/structure.ts";
import { isEncrypted } from "../../mime/summary.ts";
import type { MailContext } from "../../store/context.ts";
import type { StoredMessage } from "../../store/message.ts";
import { readUserFile } from "../../system/user-file.ts";
import { textWidth } from "../../text/width.ts";
import { wrapLine } from "../../text/wrap.ts";
import { guardedText } from "../draft/guard.ts";
import { draftFormatHost } from "./template.ts";

/** mhl's own, for output that is not a terminal. */
const FILTER_WIDTH = 80;
/** A line up to this long was wrapped by its writer, and still fits once it is quoted. */
const MAX_UNWRAPPED_LINE = 77;
const WRAP_COLUMNS = 72;
/** In plain ASCII, a line up to this long may be code or a table, and is quoted as it is. */
const MAX_VERBATIM_LINE = 160;

/** A message that a draft is made from. */
export interface Original {
  message: StoredMessage;
  /** The header that templates and filters see. */
  header: Header;
  /** What mhl's MessageName shows. */
  name?: string;
  /** The alternative that the user is looking at. */
  form?: "html" | "plain";
  /** Whether the subject in `header` came from inside the encryption. */
  hasProtectedSubject?: boolean;
  /** A reply wraps very long lines, and a forward keeps the links of every alternative. */
  purpose?: "reply" | "forward";
}

export interface QuoteFilter {
  filter: Filter;
  mhl: MhlSettings;
}

/** Wraps a paragraph, but never inside a word such as a link. */
function wrapParagraph(line: string): string {
  if (textWidth(line) <= MAX_UNWRAPPED_LINE) return line;
  const prefixLength = /^[\s>*-]*/.exec(line)?.[0].length ?? 0;
  const longestWord =
    line.match(/[!-~]+/g)?.reduce((longest, { length }) => Math.max(longest, length), 0) ?? 0;
  return wrapLine(line, Math.max(WRAP_COLUMNS, prefixLength + longestWord)).join("\n");
}

function wrapsBody({ items }: Filter): boolean {
  return items.some(
    (item) => typeof item !== "string" && /^body$/i.test(item.name) && item.settings.wrap !== false,
  );
}

/** Plain ASCII is quoted as it is, as nmh does, but for very long lines. Anything else is decoded. */
async function bodyText(
  context: MailContext,
  { message, form, purpose }: Original,
  filter: Filter,
): Promise<string> {
  const { pacer } = context;
  const root = await readStructure(message, pacer);
  const { parameters } = root.contentType;
  const isPlain =
    root.type === "text/plain" &&
    !root.wrapping &&
    !isEncrypted(message) &&
    /^(7bit|8bit|)$/.test(root.encoding) &&
    /^(us-ascii|utf-8|iso-8859-|windows-)/i.test(parameters.get("charset") ?? "us-ascii") &&
    !parameters.has("format");
  const bytes = isPlain ? root.body.read(0, root.body.size) : undefined;
  if (bytes && isAscii(bytes)) {
    if (purpose !== "reply" || wrapsBody(filter)) return bytes.toString();
    const lines = bytes.toString().split("\n");
    return lines.map((line) => (line.length > MAX_VERBATIM_LINE ? wrapParagraph(line) : line)).join("\n");
  }
  try {
    const text = await quotableText(message, pacer, {
      gpg: context,
      form,
      listsAllLinks: purpose === "forward",
    });
    return text.split("\n").map(wrapParagraph).join("\n");
  } catch (error) {
    if (!(error instanceof UserError && isEncrypted(message))) throw error;
    context.warn(`nothing is quoted: ${error.message}`);
    return "";
  }
}

export function formatWithMhl(
  context: MailContext,
  original: Original,
  { filter, mhl }: QuoteFilter,
): Promise<string> {
  const { message, header, name } = original;
  const filtered = {
    header,
    name,
    source: () => message.readAll(),
    text: () => bodyText(context, original, filter),
  };
  return filterMessage(context, filter, draftFormatHost(context.store), filtered, mhl, FILTER_WIDTH);
}

/** Guards mhl's output, except for the directives that the filter has as literal lines. */
export function guardedQuote(text: string, filter: Filter | undefined): string {
  const filterDirectives = filter ? readUserFile(filter.fileName).match(/(?<=^:)#.*/gm) : null;
  if (!filterDirectives) return guardedText(text);
  return text
    .split("\n")
    .map((line) => (filterDirectives.includes(line) ? line : guardedText(line)))
    .join("\n");
}
