import { isAscii } from "node:buffer";
import { decodeText } from "../text/charset.ts";

/** Real headers reach some tens of kilobytes; a long recipient list, some hundreds. */
export const MAX_HEADER_BYTES = 1024 * 1024;

const UTF8_BOM = "\xef\xbb\xbf";
/** Eight-bit text, or ISO-2022-JP's shift to Japanese. */
const NEEDS_CHARSET = /[\x80-\xff]|\x1b\$B/;
/** A charset that can explain 8-bit text which is not UTF-8, as a parameter or in an encoded word. */
const LEGACY_CHARSET = /charset\s*=[\s"']*(?!utf|us-ascii|3d)([\w.:-]+)/i;
const LEGACY_WORD = /=\?(?!utf|us-ascii)([\w.:-]+)\?[bq]\?/i;
/** How far into the body to look for the charset of the first part. */
const FIRST_PART_BYTES = 2048;
const ENVELOPE_LINE = /From (?![ \t]*:)/y;
const FIELD_NAME = /[\x21-\x39\x3b-\x7e]+[ \t]*:/y;
/** A blank line ends a header, and so does a draft's line of dashes. */
const SEPARATOR = /-*\r?(\n|$)/y;
const FOLD = /\r?\n(?=[ \t])/g;

const [TAB, NEWLINE, RETURN, SPACE, DASH] = [0x09, 0x0a, 0x0d, 0x20, 0x2d];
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
  private readonly bounds: number[] = [];
  private knownSpans: FieldSpan[] | undefined;
  private knownCharset: string | undefined;
  /** The start of the body, kept only if the header has 8-bit text that may need its charset. */
  private readonly bodyStart: string;

  /** `bytes` is the start of a message, or all of it. */
  constructor(bytes: Buffer) {
    const blankLine = bytes.indexOf("\n\n");
    const limit = Math.min(blankLine < 0 ? bytes.length : blankLine + 2, MAX_HEADER_BYTES);
    const raw = bytes.toString("latin1", 0, limit);
    let position = raw.startsWith(UTF8_BOM) ? UTF8_BOM.length : 0;
    let separatorEnd: number | undefined;

    if (matchEnd(ENVELOPE_LINE, raw, position) !== undefined) position = raw.indexOf("\n") + 1 || limit;
    while (position < limit) {
      const first = raw.charCodeAt(position);
      if (first === NEWLINE || first === RETURN || first === DASH) {
        separatorEnd = matchEnd(SEPARATOR, raw, position);
        if (separatorEnd !== undefined) break;
      }
      if ((first !== SPACE && first !== TAB) || this.bounds.length === 0) this.bounds.push(position);
      position = raw.indexOf("\n", position) + 1 || limit;
    }
    this.bounds.push(position);
    this.raw = raw.slice(0, position);

    while (this.bounds.length > 1 && !this.spanAt(this.bounds.length - 2)) this.bounds.pop();
    const fieldsEnd = this.bounds.at(-1) ?? position;
    this.bodyOffset = fieldsEnd < position ? fieldsEnd : (separatorEnd ?? limit);
    this.complete = separatorEnd !== undefined && raw.charCodeAt(separatorEnd - 1) === NEWLINE;
    const isPlain = isAscii(bytes.subarray(0, position));
    this.bodyStart = isPlain ? "" : bytes.toString("latin1", position, position + FIRST_PART_BYTES);
  }

  get isEmpty(): boolean {
    return this.bounds.length === 1;
  }

  get spans(): readonly FieldSpan[] {
    this.knownSpans ??= this.bounds.slice(1).flatMap((_, line) => this.spanAt(line) ?? []);
    return this.knownSpans;
  }

  fields(): Field[] {
    return this.spans.map((span) => ({ name: this.nameOf(span), value: this.valueAt(span) }));
  }

  /** All of it as it was written, but in decoded characters. */
  text(): string {
    return this.decoded(this.bounds[0] ?? 0, this.bounds.at(-1) ?? 0);
  }

  /** The value of the first field called `name`, which is given in lower case. */
  get(name: string): string | undefined {
    const span = this.find(name, 0)?.span;
    return span && this.valueAt(span);
  }

  all(name: string): string[] {
    const values: string[] = [];
    for (let found = this.find(name, 0); found; found = this.find(name, found.line + 1)) {
      values.push(this.valueAt(found.span));
    }
    return values;
  }

  /** The value of each field called `name`, with one character for each byte. */
  rawValues(name: string): string[] {
    const values: string[] = [];
    for (let found = this.find(name, 0); found; found = this.find(name, found.line + 1)) {
      values.push(this.raw.slice(found.span.colon + 1, found.span.end));
    }
    return values;
  }

  private find(name: string, firstLine: number): { line: number; span: FieldSpan } | undefined {
    const { raw, bounds } = this;
    const last = name.length - 1;
    const firstLetter = name.charCodeAt(0) | LOWER_CASE;
    const lastLetter = name.charCodeAt(last) | LOWER_CASE;
    for (let line = firstLine; line < bounds.length - 1; line++) {
      // Nearly all other fields are ruled out by two letters, without making a string.
      const start = bounds[line] ?? 0;
      if ((raw.charCodeAt(start) | LOWER_CASE) !== firstLetter) continue;
      if ((raw.charCodeAt(start + last) | LOWER_CASE) !== lastLetter) continue;
      const span = this.spanAt(line);
      if (span && this.nameOf(span).toLowerCase() === name) return { line, span };
    }
    return undefined;
  }

  private spanAt(line: number): FieldSpan | undefined {
    const start = this.bounds[line] ?? 0;
    const afterColon = matchEnd(FIELD_NAME, this.raw, start);
    return afterColon === undefined
      ? undefined
      : { start, colon: afterColon - 1, end: this.bounds[line + 1] ?? 0 };
  }

  private nameOf(span: FieldSpan): string {
    return this.raw.slice(span.start, span.colon).trimEnd();
  }

  private valueAt(span: FieldSpan): string {
    return this.decoded(span.colon + 1, span.end);
  }

  private decoded(start: number, end: number): string {
    const raw = this.raw.slice(start, end);
    const text = NEEDS_CHARSET.test(raw)
      ? decodeText(Buffer.from(raw, "latin1"), undefined, this.charset())
      : raw;
    return text.includes("\r") ? text.replaceAll("\r\n", "\n") : text;
  }

  /** The best guess for undeclared text: the charset of the body, of its first part, or of an encoded word. */
  private charset(): string {
    if (this.knownCharset === undefined) {
      const [type = ""] = this.rawValues("content-type");
      const parts = /multipart\//i.test(type) ? this.bodyStart : "";
      const found = LEGACY_CHARSET.exec(type) ?? LEGACY_CHARSET.exec(parts) ?? LEGACY_WORD.exec(this.raw);
      this.knownCharset = found?.[1] ?? "";
    }
    return this.knownCharset;
  }
}
