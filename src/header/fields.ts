import { decodeText } from "../text/charset.ts";

/** Real headers reach some tens of kilobytes; a long recipient list, some hundreds. */
export const MAX_HEADER_BYTES = 1024 * 1024;

const UTF8_BOM = "\xef\xbb\xbf";
/** Eight-bit text, or ISO-2022-JP's shift to Japanese. */
const NEEDS_CHARSET = /[\x80-\xff]|\x1b\$B/;
const NEEDS_DECODING = /[\x80-\xff\x1b\r]/;
/** A charset that can explain 8-bit text which is not UTF-8, as a parameter or in an encoded word. */
const LEGACY_CHARSET = /charset\s*=[\s"']*(?!utf|us-ascii|3d)([\w.:-]+)/i;
const LEGACY_WORD = /=\?(?!utf|us-ascii)([\w.:-]+)\?[bq]\?/i;
/** How far into the body to look for the charset of the first part. */
export const FIRST_PART_BYTES = 512;
/** Holds that much beyond nearly every header. Making text of it is quicker than searching the bytes first. */
const FIRST_LOOK_BYTES = 4096;
const ENVELOPE_LINE = /From (?![ \t]*:)/y;
const FIELD_NAME = /[\x21-\x39\x3b-\x7e]+[ \t]*:/y;
/** A blank line ends a header, and so does a draft's line of dashes. */
const SEPARATOR = /-*\r?(\n|$)/y;
const FOLD = /\r?\n(?=[ \t])/g;

const [TAB, NEWLINE, RETURN, SPACE, DASH, COLON] = [0x09, 0x0a, 0x0d, 0x20, 0x2d, 0x3a];
const [CAPITAL_A, CAPITAL_Z, TILDE] = [0x41, 0x5a, 0x7e];
/** Set in a letter, this bit makes it lower case. */
const LOWER_CASE = 0x20;

export interface Field {
  /** As the message spells it. */
  name: string;
  /** Everything after the colon, with its leading space, folds and last newline. Encoded words stay. */
  value: string;
}

/** Where a field lies in the message, in bytes. */
export interface FieldSpan {
  start: number;
  colon: number;
  end: number;
}

function matchEnd(pattern: RegExp, text: string, position: number): number | undefined {
  pattern.lastIndex = position;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

/** A field's value, or a whole header, with each field on one line. */
export function unfolded(text: string): string {
  return text.replace(FOLD, "");
}

/** Whether a field called `name`, which is in lower case, starts at `start`. It makes no string. */
function hasNameAt(text: string, start: number, name: string): boolean {
  for (let index = 0; index < name.length; index++) {
    const code = text.charCodeAt(start + index);
    const lower = code >= CAPITAL_A && code <= CAPITAL_Z ? code | LOWER_CASE : code;
    if (lower !== name.charCodeAt(index) || code <= SPACE || code > TILDE || code === COLON) return false;
  }
  let end = start + name.length;
  while (text.charCodeAt(end) === SPACE || text.charCodeAt(end) === TAB) end++;
  return text.charCodeAt(end) === COLON;
}

/** Where each unfolded line of a header starts, and last where they end. */
function lineStarts(text: string): number[] {
  const starts: number[] = [];
  let position = text.startsWith(UTF8_BOM) ? UTF8_BOM.length : 0;
  if (matchEnd(ENVELOPE_LINE, text, position) !== undefined) position = text.indexOf("\n") + 1 || text.length;
  while (position < text.length) {
    const first = text.charCodeAt(position);
    if (first === NEWLINE) break;
    if ((first === RETURN || first === DASH) && matchEnd(SEPARATOR, text, position) !== undefined) break;
    if ((first !== SPACE && first !== TAB) || starts.length === 0) starts.push(position);
    position = text.indexOf("\n", position) + 1 || text.length;
  }
  starts.push(position);
  return starts;
}

/**
 * The header of a message. Only its lines are found at first: most fields are never asked for.
 * A line that is no field is skipped if a field follows it, and starts the body if none does.
 */
export class Header {
  /** Where the body starts, in bytes. */
  readonly bodyOffset: number;
  /** Whether the bytes held the line that ends the header. If not, more of the file may be header. */
  readonly complete: boolean;
  /** The header as it is stored, with one character for each byte. */
  readonly raw: string;
  /** Where each unfolded line starts, and last where they end. */
  private readonly bounds: number[];
  private knownSpans: FieldSpan[] | undefined;
  private knownCharset: string | undefined;
  /** The header and some of what follows it, with one character for each byte. */
  private readonly start: string;

  /** `bytes` is the start of a message, or all of it. */
  constructor(bytes: Buffer) {
    const available = Math.min(bytes.length, MAX_HEADER_BYTES);
    let text: string;
    let position: number;
    for (let length = FIRST_LOOK_BYTES; ; length *= 4) {
      text = bytes.toString("latin1", 0, Math.min(length, available));
      this.bounds = lineStarts(text);
      position = this.bounds[this.bounds.length - 1] as number;
      if (length >= available || position + FIRST_PART_BYTES <= length) break;
    }
    this.start = text;
    this.raw = text.slice(0, position);

    const separatorEnd = position < text.length ? matchEnd(SEPARATOR, text, position) : undefined;
    while (this.bounds.length > 1 && !this.spanAt(this.bounds.length - 2)) this.bounds.pop();
    const fieldsEnd = this.bounds[this.bounds.length - 1] as number;
    this.bodyOffset = fieldsEnd < position ? fieldsEnd : (separatorEnd ?? position);
    this.complete = separatorEnd !== undefined && text.charCodeAt(separatorEnd - 1) === NEWLINE;
  }

  get isEmpty(): boolean {
    return this.bounds.length === 1;
  }

  get spans(): readonly FieldSpan[] {
    this.knownSpans ??= this.bounds.slice(1).flatMap((_, line) => this.spanAt(line) ?? []);
    return this.knownSpans;
  }

  fields(): Field[] {
    return this.spans.map(({ start, colon, end }) => ({
      name: this.raw.slice(start, colon).trimEnd(),
      value: this.decoded(this.raw.slice(colon + 1, end)),
    }));
  }

  /** All of it as it was written, but in decoded characters. */
  text(): string {
    return this.decoded(this.raw.slice(this.bounds[0], this.bounds.at(-1)));
  }

  /** The value of the first field called `name`, which is given in lower case. */
  get(name: string): string | undefined {
    const line = this.find(name, 0);
    return line < 0 ? undefined : this.decoded(this.rawValueAt(line));
  }

  all(name: string): string[] {
    return this.rawValues(name).map((value) => this.decoded(value));
  }

  /** The value of each field called `name`, with one character for each byte. */
  rawValues(name: string): string[] {
    const values: string[] = [];
    for (let line = this.find(name, 0); line >= 0; line = this.find(name, line + 1)) {
      values.push(this.rawValueAt(line));
    }
    return values;
  }

  /** The first line from `firstLine` on that is a field called `name`; -1 if there is none. */
  private find(name: string, firstLine: number): number {
    const { raw, bounds } = this;
    const firstLetter = name.charCodeAt(0) | LOWER_CASE;
    for (let line = firstLine; line < bounds.length - 1; line++) {
      const start = bounds[line] as number;
      if ((raw.charCodeAt(start) | LOWER_CASE) === firstLetter && hasNameAt(raw, start, name)) return line;
    }
    return -1;
  }

  private rawValueAt(line: number): string {
    return this.raw.slice(this.raw.indexOf(":", this.bounds[line]) + 1, this.bounds[line + 1]);
  }

  private spanAt(line: number): FieldSpan | undefined {
    const start = this.bounds[line] ?? 0;
    const afterColon = matchEnd(FIELD_NAME, this.raw, start);
    return afterColon === undefined
      ? undefined
      : { start, colon: afterColon - 1, end: this.bounds[line + 1] ?? 0 };
  }

  private decoded(raw: string): string {
    if (!NEEDS_DECODING.test(raw)) return raw;
    const text = NEEDS_CHARSET.test(raw)
      ? decodeText(Buffer.from(raw, "latin1"), undefined, this.charset())
      : raw;
    return text.replaceAll("\r\n", "\n");
  }

  /** The best guess for undeclared text: the charset of the body, of its first part, or of an encoded word. */
  private charset(): string {
    if (this.knownCharset === undefined) {
      const [type = ""] = this.rawValues("content-type");
      const parts = /multipart\//i.test(type)
        ? this.start.slice(this.bodyOffset, this.bodyOffset + FIRST_PART_BYTES)
        : "";
      const found = LEGACY_CHARSET.exec(type) ?? LEGACY_CHARSET.exec(parts) ?? LEGACY_WORD.exec(this.raw);
      this.knownCharset = found?.[1] ?? "";
    }
    return this.knownCharset;
  }
}
