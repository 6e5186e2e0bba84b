// The lines that separate the messages of an mbox or MMDF file.
import { UserError } from "../../base/errors.ts";

export type PackedFormat = "mbox" | "mmdf";

export const MMDF_DELIMITER = "\x01\x01\x01\x01";

const LF = 0x0a;
const CR = 0x0d;
const BOM = Buffer.from("\ufeff");
const MAX_PADDING_BYTES = 8;
/** Holds an empty line, a byte-order mark and the empty lines after that. */
export const LOOK_BEHIND_BYTES = 3 + BOM.length + MAX_PADDING_BYTES;
/** Holds a separator, which is one line of mail, and the name of the field after it. */
export const SEPARATOR_CONTEXT_BYTES = 1200;
/** As ctime(3) writes it: "Mar  2 14:10". */
const ENVELOPE_DATE = /^From .* [A-Z][a-z]{2} +\d\d? +\d\d?:\d\d/;
const ENVELOPE_THEN_FIELD = /^From [^\n]*\n>?[\w-]+:\s/;

/** Positions are counted in the buffer that was searched. */
export interface Separator {
  /** Where the message before it ends. */
  previousEnd: number;
  start: number;
  end: number;
  crlf: boolean;
}

/** What the start of a file shows it to be, and how many bytes of byte-order mark and blank lines lead it. */
export function sniffFormat(head: Buffer): { format: PackedFormat | undefined; padding: number } {
  const match = /^((?:\xef\xbb\xbf)?[\r\n]*)(From (?! *:)(?=[^\n]*\n)|\x01{4}\r?\n)/.exec(
    head.toString("latin1"),
  );
  if (!match) return { format: undefined, padding: 0 };
  const [, padding = "", opening] = match;
  return { format: opening === "From " ? "mbox" : "mmdf", padding: padding.length };
}

/** Refuses a file that an editor or an old Mac has saved in a form whose lines we would not find. */
export function assertHasLines(path: string, head: Buffer): void {
  const text = head.toString("latin1");
  if (/^(\xff\xfe|\xfe\xff)/.test(text)) throw new UserError(`${path}:1: it is in UTF-16; save it as UTF-8`);
  if (/^(From [^\r\n]*|\x01{4})\r[^\r\n]/.test(text)) {
    throw new UserError(`${path}:1: its lines end in CR alone; save it with LF or CRLF`);
  }
}

/** The length of the empty line that ends at `end`, or 0 if the line there is not empty. */
export function blankLineBefore(bytes: Buffer, end: number): number {
  if (bytes[end - 1] !== LF) return 0;
  if (bytes[end - 2] === LF) return 1;
  return bytes[end - 2] === CR && bytes[end - 3] === LF ? 2 : 0;
}

export function separatorAt(bytes: Buffer, start: number, previousEnd: number = start): Separator {
  const end = bytes.indexOf(LF, start) + 1 || bytes.length;
  return { previousEnd, start, end, crlf: bytes[end - 2] === CR };
}

/**
 * Where files were joined by `cat`, a byte-order mark stands before a separator, perhaps with empty lines
 * after it. Gives where the mark starts, or else `start`.
 */
function bomBefore(bytes: Buffer, start: number): number {
  let end = start;
  while (start - end < MAX_PADDING_BYTES && (bytes[end - 1] === LF || bytes[end - 1] === CR)) end--;
  const hasBom =
    end >= BOM.length && bytes[end - 1] === BOM.at(-1) && BOM.equals(bytes.subarray(end - BOM.length, end));
  return hasBom ? end - BOM.length : start;
}

/** A paragraph that merely begins with "From " has neither a date nor a header after it. */
function envelopeAt(bytes: Buffer, start: number): Separator | undefined {
  const mark = bomBefore(bytes, start);
  const blank = blankLineBefore(bytes, mark);
  if (blank === 0 && mark === start) return undefined;
  const text = bytes.toString("latin1", start, start + SEPARATOR_CONTEXT_BYTES);
  const isEnvelope = text.includes("\n") && (ENVELOPE_DATE.test(text) || ENVELOPE_THEN_FIELD.test(text));
  return isEnvelope ? separatorAt(bytes, start, mark - blank) : undefined;
}

function delimiterAt(bytes: Buffer, start: number): Separator | undefined {
  const mark = bomBefore(bytes, start);
  if (bytes[mark - 1] !== LF) return undefined;
  const after = start + MMDF_DELIMITER.length;
  return /^(\r?\n|$)/.test(bytes.toString("latin1", after, after + 2))
    ? separatorAt(bytes, start, mark)
    : undefined;
}

/** The separators that start after `from`, and up to `to`. The buffer must go on beyond both. */
export function* separatorsIn(
  bytes: Buffer,
  format: PackedFormat,
  from: number,
  to: number,
): Generator<Separator> {
  const opening = Buffer.from(format === "mbox" ? "From " : MMDF_DELIMITER);
  const confirm = format === "mbox" ? envelopeAt : delimiterAt;
  for (let at = bytes.indexOf(opening, from + 1); at >= 0 && at <= to; at = bytes.indexOf(opening, at + 1)) {
    const separator = confirm(bytes, at);
    if (separator) yield separator;
  }
}
