import { readFileSync, renameSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { attempt, UserError } from "../base/errors.ts";
import { replaceFile } from "../files/replace-file.ts";
import { decodeUserFile } from "../text/charset.ts";

/** Well above what mail servers accept. A message is built in memory, so there must be a limit. */
export const MAX_MESSAGE_BYTES = 150 * 1024 * 1024;

const FIELD = /^([\x21-\x39\x3b-\x7e]+)[ \t]*:(.*)$/s;
/** A blank line ends the header, and so does a line of dashes. */
const SEPARATOR = /(?<=^|\n)(?:-+[ \t]*(?:\n|$)|\n)/;

export interface DraftField {
  name: string;
  /** Trimmed, with its folds. */
  value: string;
  line: number;
}

/** A draft as the user saved it. Stricter than the reading of mail: no line may go unnoticed. */
export class DraftText {
  readonly fields: DraftField[] = [];
  readonly body: string;
  /** The body in its own charset, for a draft that declares one. */
  readonly bodyBytes: Buffer;

  constructor(
    readonly path: string,
    bytes: Buffer,
  ) {
    const { header, body } = splitDraft(decodeUserFile(bytes));
    this.body = body;
    const rawBody = splitDraft(bytes.toString("latin1").replace(/\r\n?/g, "\n")).body;
    this.bodyBytes = isUtf16(bytes) ? Buffer.from(body) : Buffer.from(rawBody, "latin1");

    for (const [index, text] of header.split("\n").entries()) {
      const open = this.fields.at(-1);
      const [, name, value = ""] = FIELD.exec(text) ?? [];
      if (name !== undefined) this.fields.push({ name, value, line: index + 1 });
      else if (text.trim() === "") continue;
      else if (open && /^[ \t]/.test(text)) open.value += `\n${text}`;
      else {
        const found = text.slice(0, 40);
        throw new UserError(
          `${path}:${index + 1}: expected a header or a line of dashes, but found "${found}"`,
        );
      }
    }
    for (const field of this.fields) field.value = field.value.trim();
  }

  static read(path: string): DraftText {
    return new DraftText(path, readDraftBytes(path));
  }

  /** The fields that have one of these lower-case names, and are not empty. */
  named(...names: string[]): DraftField[] {
    return this.fields.filter(({ name, value }) => value !== "" && names.includes(name.toLowerCase()));
  }

  errorAt(field: DraftField, cause: string): UserError {
    return new UserError(`${this.path}:${field.line}: ${field.name}: ${cause}`);
  }
}

function isUtf16(bytes: Buffer): boolean {
  return ["fffe", "feff"].includes(bytes.toString("hex", 0, 2));
}

export function unfold(value: string): string {
  return value.replace(/\n[ \t]*/g, " ");
}

/** `header` ends with a newline unless it is empty. `separator` is empty if there is none. */
export function splitDraft(text: string): { header: string; separator: string; body: string } {
  const match = SEPARATOR.exec(text);
  if (!match) return { header: text.replace(/(?<=[^\n])$/, "\n"), separator: "", body: "" };
  const [separator] = match;
  return { header: text.slice(0, match.index), separator, body: text.slice(match.index + separator.length) };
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

/** Changes a draft's text. It is saved as UTF-8, unless it is MIME already, whose bytes must stay. */
export function rewriteDraft(path: string, change: (text: string) => string): void {
  const bytes = readDraftBytes(path);
  const draft = new DraftText(path, bytes);
  const text = change(decodeUserFile(bytes));
  const { header, separator } = splitDraft(text);
  const isMime = draft.named("content-type").length > 0;
  const content = isMime
    ? Buffer.concat([Buffer.from(header + separator), draft.bodyBytes])
    : Buffer.from(text);
  replaceFile(path, content);
}

/** Renames a draft that is done with to `,name`, from where it can still be rescued. Returns that path. */
export function retireDraft(path: string): string {
  const backup = join(dirname(path), `,${basename(path)}`);
  attempt(`rename ${path}`, () => renameSync(path, backup));
  return backup;
}
