import { isUtf8 } from "node:buffer";
import { readFileSync, renameSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { attempt, UserError } from "../../base/errors.ts";
import { fieldName, hasName, setField, splitFields } from "../../header/field-list.ts";
import { replaceFile } from "../../system/replace-file.ts";
import { decodeUserFile } from "../../text/charset.ts";

/** Well above what mail servers accept. A message is built in memory, so there must be a limit. */
export const MAX_MESSAGE_BYTES = 150 * 1024 * 1024;

const FIELD = /^([\x21-\x39\x3b-\x7e]+)[ \t]*:(.*)$/s;
/** A blank line ends the header, and so does a line of dashes. */
const SEPARATOR = /(?<=^|\n)(?:-+[ \t]*(?:\n|$)|\n)/;
/** A line of white space, or of indented dashes. */
const WHITESPACE_SEPARATOR = /(?<=\n)[^\S\n]+(?:-{4,}[ \t]*)?\n/;
export const SIGNATURE_DELIMITER = "-- \n";

export interface DraftField {
  name: string;
  /** Trimmed, with its folds. */
  value: string;
  line: number;
}

/** A draft as the user saved it. Unlike in received mail, a header line that is no field is an error. */
export class DraftText {
  readonly fields: DraftField[] = [];
  readonly body: string;
  /** The body in its own charset, for a draft that declares one. */
  readonly bodyBytes: Buffer;
  /** Whether it has text that is not Unicode, and whose charset it does not name. */
  readonly hasGuessedCharset: boolean;

  constructor(
    readonly path: string,
    readonly bytes: Buffer,
  ) {
    const { header, separator, body } = splitDraft(decodeUserFile(bytes));
    this.body = body;
    const raw = rawText(bytes);
    const bodyOffset = separator ? offsetAfterLines(raw, header.split("\n").length) : raw.length;
    this.bodyBytes = Buffer.from(raw.slice(bodyOffset), "latin1");

    for (const [index, text] of header.split("\n").entries()) {
      const previous = this.fields.at(-1);
      const [, name, value = ""] = FIELD.exec(text) ?? [];
      if (name !== undefined) this.fields.push({ name, value, line: index + 1 });
      else if (text.trim() === "") continue;
      else if (previous && /^[ \t]/.test(text)) previous.value += `\n${text}`;
      else {
        const found = text.slice(0, 40);
        throw new UserError(
          `${path}:${index + 1}: expected a header or a line of dashes, but found "${found}"`,
        );
      }
    }
    for (const field of this.fields) field.value = field.value.trim();

    const describesBody = /charset\s*=(?!["\s]*(utf-?8|us-ascii))|^(?!text\/)./i.test(
      this.value("content-type"),
    );
    this.hasGuessedCharset = !isUtf8(Buffer.from(describesBody ? raw.slice(0, bodyOffset) : raw, "latin1"));
  }

  static read(path: string): DraftText {
    return new DraftText(path, readDraftBytes(path));
  }

  /** The fields that have one of these lower-case names, and are not empty. */
  named(...names: string[]): DraftField[] {
    return this.fields.filter(({ name, value }) => value !== "" && names.includes(name.toLowerCase()));
  }

  /** The first such field's value, on one line. Empty if there is none. */
  value(name: string): string {
    return unfold(this.named(name)[0]?.value ?? "");
  }

  errorAt(field: DraftField, cause: string): UserError {
    return new UserError(`${this.path}:${field.line}: ${field.name}: ${cause}`);
  }
}

/** The file as Latin-1 with LF line ends. UTF-16 becomes UTF-8, and a byte-order mark is removed. */
function rawText(bytes: Buffer): string {
  const isUtf16 = ["fffe", "feff"].includes(bytes.toString("hex", 0, 2));
  const eightBit = isUtf16 ? Buffer.from(decodeUserFile(bytes)) : bytes;
  return eightBit
    .toString("latin1")
    .replace(/^(\xef\xbb\xbf)+/, "")
    .replace(/\r\n?/g, "\n");
}

function offsetAfterLines(text: string, count: number): number {
  let offset = 0;
  for (let line = 0; line < count; line++) offset = text.indexOf("\n", offset) + 1 || text.length;
  return offset;
}

export function unfold(value: string): string {
  return value.replace(/\n[ \t]*/g, " ");
}

/** A line of white space ends the header too, unless only fields follow it up to a line of dashes. */
function separatorIn(text: string): RegExpExecArray | null {
  const strict = SEPARATOR.exec(text);
  const whitespace = WHITESPACE_SEPARATOR.exec(text.slice(0, strict?.index));
  if (!whitespace) return strict;
  const between = text.slice(whitespace.index, strict?.index).split("\n");
  const isHeader = between.every((line) => FIELD.test(line) || /^(\s|$)/.test(line));
  const endsInDashes = strict !== null && /^-/.test(strict[0]) && strict[0] !== SIGNATURE_DELIMITER;
  return isHeader && endsInDashes ? strict : whitespace;
}

/** `header` ends with a newline unless it is empty. `separator` is empty if there is none. */
export function splitDraft(text: string): { header: string; separator: string; body: string } {
  const match = separatorIn(text);
  if (!match) return { header: text.replace(/(?<=[^\n])$/, "\n"), separator: "", body: "" };
  const [separator] = match;
  return { header: text.slice(0, match.index), separator, body: text.slice(match.index + separator.length) };
}

/** A draft whose header ends where every MH program sees it end, so that a body can safely be added. */
export function withSeparator(text: string): string {
  const { header, separator, body } = splitDraft(text);
  return header + (SEPARATOR.exec(separator)?.index === 0 ? separator : "--------\n") + body;
}

/**
 * Splits a file into the fields whose names match and the rest. It uses a draft's line rules, under which a
 * lone CR starts a new field.
 */
export function partitionFields(
  file: Buffer,
  matches: (name: string) => boolean,
): { matching: Buffer; rest: Buffer } {
  const { header, separator, body } = splitDraft(rawText(file));
  const fields = splitFields(header);
  const isMatch = (field: string): boolean => matches(fieldName(field));
  const matching = fields.filter(isMatch).join("");
  const others = fields.filter((field) => !isMatch(field)).join("");
  // nmh would take a line of white space for part of the header, and obey the fields after it.
  const plainSeparator = /^\s/.test(separator) ? "\n" : separator;
  return {
    matching: Buffer.from(matching, "latin1"),
    rest: Buffer.from(others + plainSeparator + body, "latin1"),
  };
}

/** Whether the header has a field of this name that is not empty. */
export function hasValue(text: string, name: string): boolean {
  return new RegExp(`^${name}[ \\t]*:([ \\t]|\\n[ \\t])*\\S`, "im").test(splitDraft(text).header);
}

/** Sets a field, and keeps the spelling of its name. Undefined removes it. */
export function withField(text: string, name: string, value: string | undefined): string {
  const { header, separator, body } = splitDraft(text);
  const fields = splitFields(header);
  const existing = fields.find((field) => hasName(field, name));
  const changed =
    value === undefined
      ? fields.filter((field) => !hasName(field, name))
      : setField(fields, `${existing ? fieldName(existing) : name}: ${value}\n`);
  return changed.join("") + separator + body;
}

/** Adds fields at the end of a draft's header. */
export function addFields(text: string, fields: readonly string[]): string {
  const { header, separator, body } = splitDraft(text);
  return header + fields.map((field) => `${field}\n`).join("") + separator + body;
}

export function readDraftBytes(path: string): Buffer {
  return attempt(`read draft ${path}`, () => {
    const status = statSync(path);
    if (!status.isFile()) throw new UserError(`${path}: a draft must be a plain file`);
    if (status.size > MAX_MESSAGE_BYTES) {
      throw new UserError(`${path}: larger than the limit of ${MAX_MESSAGE_BYTES >> 20} MB`);
    }
    return readFileSync(path);
  });
}

/** Changes a draft's text. It is saved as UTF-8, but a body that is MIME already keeps its bytes. */
export function rewriteDraft(path: string, change: (text: string) => string): void {
  const bytes = readDraftBytes(path);
  const draft = new DraftText(path, bytes);
  const text = change(decodeUserFile(bytes));
  const { header, separator, body } = splitDraft(text);
  const keepsBytes = draft.named("content-type").length > 0 && body === draft.body;
  const content = keepsBytes
    ? Buffer.concat([Buffer.from(header + separator), draft.bodyBytes])
    : Buffer.from(text);
  replaceFile(path, content);
}

export function draftBackupPath(path: string): string {
  return join(dirname(path), `,${basename(path)}`);
}

/** Renames a finished draft to `,name`, as a backup. Returns that path. */
export function backUpDraft(path: string): string {
  const backup = draftBackupPath(path);
  if (!statSync(path).isFile()) throw new UserError(`${path}: a draft must be a plain file`);
  attempt(`rename ${path}`, () => renameSync(path, backup));
  return backup;
}
