// The header of the open message, as lines.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { explain } from "../../base/errors.ts";
import { packageRoot } from "../../base/package.ts";
import type { FormatHost } from "../../format/host.ts";
import type { Filter } from "../../format/mhl/filter.ts";
import { layOut } from "../../format/mhl/layout.ts";
import { decodeEncodedWords } from "../../header/encoded-words.ts";
import { Header, unfolded } from "../../header/fields.ts";
import { cutLongLine } from "../../mime/text/lines.ts";
import { readFilter } from "../../store/formats.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { safeLine } from "../../text/safe.ts";
import { parseSgr } from "../sgr.ts";
import { lineText, restyle, type StyledLine, span } from "../styled-line.ts";
import { theme } from "../theme.ts";

/** A longer field is cut to this many rows, the last of which says how many are hidden. */
const MAX_FIELD_ROWS = 3;
/** Limits on what mhl lays out, because its time is linear and only a field's first rows are shown. */
const MAX_LAID_OUT_CHARACTERS = 16 * 1024;
const MAX_LAID_OUT_FIELDS = 200;
const MAX_LISTED_FIELDS = 5000;

export interface HeaderStyle {
  host: FormatHost;
  filter: Filter;
  /** How to see the whole of a shortened field, such as "h shows them". */
  headersHint: string;
}

/** The user's mhl.format, else mhl.tmh. The site's mhl.format is skipped, because it shows every field. */
export function headerFilter(store: MailStore, warn: (message: string) => void): Filter {
  const own = join(store.root, "mhl.format");
  try {
    return readFilter(store, existsSync(own) ? own : "mhl.tmh");
  } catch (error) {
    warn(`${explain(error)?.split("\n")[0]} (using the default)`);
    return readFilter(store, join(packageRoot, "etc", "mhl.tmh"));
  }
}

function emphasizeLabel(line: StyledLine): StyledLine {
  return restyle(line, theme.header, 0, /^[\w-]+:/.exec(lineText(line))?.[0].length ?? 0);
}

export function allHeaderLines(header: Header): StyledLine[] {
  const fields = header.fields();
  const lines = fields.slice(0, MAX_LISTED_FIELDS).flatMap(({ name, value }) => {
    const [first = "", ...rest] = cutLongLine(
      safeLine(`${name}:${decodeEncodedWords(unfolded(value)).trimEnd()}`),
    );
    return [emphasizeLabel([span(first)]), ...rest.map((piece) => [span(piece)])];
  });
  const more = fields.length - MAX_LISTED_FIELDS;
  return more > 0 ? [...lines, [span(`[${more} more fields are in the source]`, theme.faint)]] : lines;
}

/** Truncates a huge header, per field name, so that laying it out is fast. */
function truncateHeader(header: Header): Header {
  if (header.bodyOffset <= MAX_LAID_OUT_CHARACTERS) return header;
  const room = new Map<string, number>();
  const fields = header.fields().flatMap(({ name, value }) => {
    const left = room.get(name.toLowerCase()) ?? MAX_LAID_OUT_CHARACTERS;
    room.set(name.toLowerCase(), left - value.length - MAX_LAID_OUT_CHARACTERS / MAX_LAID_OUT_FIELDS);
    return left > 0 ? `${name}:${value.slice(0, left).trimEnd()}\n` : [];
  });
  return new Header(Buffer.from(`${fields.join("")}\n`));
}

function limitRows(rows: StyledLine[], hint: string): StyledLine[] {
  if (rows.length <= MAX_FIELD_ROWS) return rows;
  const kept = rows.slice(0, MAX_FIELD_ROWS - 1);
  const indent = /^\s*/.exec(lineText(kept.at(-1) ?? []))?.[0];
  return [...kept, [span(`${indent}[${rows.length - kept.length} more lines; ${hint}]`, theme.faint)]];
}

/** The fields that the filter chooses, each in a few rows at most. */
export function briefHeaderLines(
  header: Header,
  { filter, host, headersHint }: HeaderStyle,
  width: number,
): StyledLine[] {
  const text = layOut(filter, host, { header: truncateHeader(header) }, Math.max(2, width));
  const fields: StyledLine[][] = [];
  for (const row of text.trimEnd().split("\n").map(parseSgr)) {
    const field = /^\s/.test(lineText(row)) ? fields.at(-1) : undefined;
    if (field) field.push(row);
    else fields.push([emphasizeLabel(row)]);
  }
  return fields.flatMap((rows) => limitRows(rows, headersHint));
}
