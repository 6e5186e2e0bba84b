// A message as text in the body of a draft, laid out by an mhl filter.

import { isAscii } from "node:buffer";
import type { Pacer } from "../../base/pacer.ts";
import { draftHost } from "../../draft/template.ts";
import type { Filter } from "../../format/mhl/filter.ts";
import { formatprocArguments, layOut } from "../../format/mhl/layout.ts";
import type { Header } from "../../header/fields.ts";
import { throughFormatproc } from "../../mail/formatproc.ts";
import { quotableText } from "../../mime/read.ts";
import { readStructure } from "../../mime/structure.ts";
import type { StoredMessage } from "../../store/message.ts";
import { textWidth } from "../../text/width.ts";
import { wrapLine } from "../../text/wrap.ts";
import type { CommandContext } from "../core/context.ts";
import { chosenProgram, mhlDefaults, withWidth } from "../listing/mhl.ts";

/** mhl's own, for output that is not a terminal. */
const FILTER_WIDTH = 80;
/** A line up to this long was wrapped by its writer, and still fits once it is quoted. */
const LONGEST_KEPT_LINE = 77;
const WRAP_COLUMNS = 72;

/** Wraps a paragraph, but never inside a word such as a link. */
function wrapParagraph(line: string): string {
  if (textWidth(line) <= LONGEST_KEPT_LINE) return line;
  const lead = /^[\s>*-]*/.exec(line)?.[0].length ?? 0;
  const longestWord =
    line.match(/[!-~]+/g)?.reduce((longest, { length }) => Math.max(longest, length), 0) ?? 0;
  return wrapLine(line, Math.max(WRAP_COLUMNS, lead + longestWord)).join("\n");
}

/** Plain ASCII is quoted exactly as it is, as nmh does. Anything else is decoded. */
async function bodyText(message: StoredMessage, pacer: Pacer): Promise<string> {
  const { type, encoding, contentType, body } = await readStructure(message, pacer);
  const charset = contentType.parameters.get("charset") ?? "us-ascii";
  const isPlain =
    type === "text/plain" &&
    /^(7bit|8bit|)$/.test(encoding) &&
    /^(us-ascii|utf-8|iso-8859-|windows-)/i.test(charset) &&
    !contentType.parameters.has("format");
  const bytes = isPlain ? body.read(0, body.size) : undefined;
  if (bytes && isAscii(bytes)) return bytes.toString();
  return (await quotableText(message, pacer)).split("\n").map(wrapParagraph).join("\n");
}

/** `formatproc` is the program for a body that the filter marks with `format`. */
export async function quoteMessage(
  context: CommandContext,
  filter: Filter,
  message: StoredMessage,
  header: Header,
  formatproc?: string,
): Promise<string> {
  const host = draftHost(context.store);
  const words = formatprocArguments(filter, host, header);
  const defaults = mhlDefaults(context);
  const program = formatproc ?? chosenProgram(defaults, "fmtproc", context.store.profile.get("formatproc"));
  const body = await throughFormatproc(context, program, words, await bodyText(message, context.pacer));
  return layOut(withWidth(filter, defaults.integer("width")), host, { header, body }, FILTER_WIDTH);
}
