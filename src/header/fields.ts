import { decodeText } from "../text/charset.ts";

/** Real headers reach some tens of kilobytes; a long recipient list, some hundreds. */
export const MAX_HEADER_BYTES = 1024 * 1024;

const UTF8_BOM = "\xef\xbb\xbf";
const EIGHT_BIT = /[\x80-\xff]/;
const FIELD_NAME = /[\x21-\x39\x3b-\x7e]+[ \t]*:/y;
/** A blank line ends a header, and so does a draft's line of dashes. */
const SEPARATOR = /-*\r?(\n|$)/y;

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

/** The header of a message. Values are decoded only when asked for. */
export class Header {
  readonly spans: FieldSpan[] = [];
  /** Where the body starts, in bytes. */
  readonly bodyOffset: number;
  /** Whether the bytes held the line that ends the header. If not, more of the file may be header. */
  readonly complete: boolean;
  /** One character for each byte. */
  private readonly raw: string;

  /** `bytes` is the start of a message, or all of it. */
  constructor(bytes: Buffer) {
    const blankLine = bytes.indexOf("\n\n");
    const limit = Math.min(blankLine < 0 ? bytes.length : blankLine + 2, MAX_HEADER_BYTES);
    const raw = bytes.toString("latin1", 0, limit);
    let position = raw.startsWith(UTF8_BOM) ? UTF8_BOM.length : 0;
    // Lines that are no field are skipped if a field follows them, and start the body if none does.
    let strayStart: number | undefined;
    let separatorEnd: number | undefined;
    let field: FieldSpan | undefined;

    if (/^From [^:]/.test(raw.slice(position, position + 6))) position = raw.indexOf("\n") + 1 || limit;
    while (position < limit) {
      const end = raw.indexOf("\n", position) + 1 || limit;
      const first = raw[position];
      if (field && (first === " " || first === "\t")) {
        field.end = end;
      } else {
        const afterColon = matchEnd(FIELD_NAME, raw, position);
        if (afterColon === undefined) {
          separatorEnd = matchEnd(SEPARATOR, raw, position);
          if (separatorEnd !== undefined) break;
          strayStart ??= position;
          field = undefined;
        } else {
          field = { start: position, colon: afterColon - 1, end };
          this.spans.push(field);
          strayStart = undefined;
        }
      }
      position = end;
    }
    this.raw = raw;
    this.bodyOffset = strayStart ?? separatorEnd ?? limit;
    this.complete = separatorEnd !== undefined && raw[separatorEnd - 1] === "\n";
  }

  fields(): Field[] {
    return this.spans.map((span) => ({ name: this.nameOf(span), value: this.valueAt(span) }));
  }

  /** The value of the first field called `name`, which is given in lower case. */
  get(name: string): string | undefined {
    const span = this.spans.find((candidate) => this.isNamed(candidate, name));
    return span && this.valueAt(span);
  }

  all(name: string): string[] {
    return this.spans.filter((span) => this.isNamed(span, name)).map((span) => this.valueAt(span));
  }

  private isNamed(span: FieldSpan, name: string): boolean {
    // Most fields are ruled out by their first letter, without making a string.
    const firstLetter = this.raw.charCodeAt(span.start) | 0x20;
    return firstLetter === (name.charCodeAt(0) | 0x20) && this.nameOf(span).toLowerCase() === name;
  }

  private nameOf(span: FieldSpan): string {
    return this.raw.slice(span.start, span.colon).trimEnd();
  }

  private valueAt(span: FieldSpan): string {
    const raw = this.raw.slice(span.colon + 1, span.end);
    const value = EIGHT_BIT.test(raw) ? decodeText(Buffer.from(raw, "latin1")) : raw;
    return value.includes("\r") ? value.replaceAll("\r\n", "\n") : value;
  }
}
