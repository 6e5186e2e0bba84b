import { accessSync, constants, readFileSync, statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { detectMimeType } from "nodemailer/lib/mime-funcs";
import { attempt, causeOf, UserError } from "../../base/errors.ts";
import { ATTACH_FIELDS } from "../../header/field-names.ts";
import type { AttachedFile } from "../../mime/write/content.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { addFields, type DraftField, type DraftText, MAX_MESSAGE_BYTES, splitDraft } from "./draft-text.ts";
import { enclosureType } from "./enclosures.ts";

const SUFFIX_ENTRY = /^mhshow-suffix-([\w.+-]+\/[\w.+-]+)$/i;

export interface Attachment {
  path: string;
  name: string;
  /** Guessed from its name, unless it is a forwarded part. */
  type: string;
  /** For a forwarded part, the parameters that its type came with. */
  parameters?: Record<string, string>;
  disposition: "attachment" | "inline";
  /** In bytes; 0 if there is a problem. */
  size: number;
  /** Why it cannot be sent, such as "No such file or directory". */
  problem?: string;
  field: DraftField;
}

function statAttachment(path: string): Pick<Attachment, "size" | "problem"> {
  try {
    accessSync(path, constants.R_OK);
    const status = statSync(path);
    return status.isFile() ? { size: status.size } : { size: 0, problem: "Not a plain file" };
  } catch (error) {
    return { size: 0, problem: causeOf(error) };
  }
}

/** The profile's mhshow-suffix- and mhbuild-disposition- entries come first, as in nmh. */
function typeAndDisposition({ profile }: MailStore, name: string): Pick<Attachment, "type" | "disposition"> {
  const suffixEntry = profile.entries.find(
    (entry) =>
      SUFFIX_ENTRY.test(entry.name) && entry.value && name.toLowerCase().endsWith(entry.value.toLowerCase()),
  );
  const defaultType = name.includes(".") ? detectMimeType(name) : "application/octet-stream";
  const type = SUFFIX_ENTRY.exec(suffixEntry?.name ?? "")?.[1]?.toLowerCase() ?? defaultType;
  const disposition =
    profile.get(`mhbuild-disposition-${type}`) ?? profile.get(`mhbuild-disposition-${type.split("/")[0]}`);
  return { type, disposition: disposition?.toLowerCase() === "inline" ? "inline" : "attachment" };
}

export function attachmentsOf(store: MailStore, draft: DraftText): Attachment[] {
  return draft.named(...ATTACH_FIELDS).map((field) => {
    const path = resolve(store.expandHome(field.value.replaceAll("\n", "")));
    return {
      path,
      name: basename(path),
      field,
      ...typeAndDisposition(store, basename(path)),
      ...enclosureType(store, path),
      ...statAttachment(path),
    };
  });
}

/** Throws, before it reads any, if a file is unreadable or the message would be too large. */
export function readAttachments(store: MailStore, draft: DraftText): AttachedFile[] {
  const attachments = attachmentsOf(store, draft);
  let total = draft.bodyBytes.length;
  for (const { field, path, problem, size } of attachments) {
    total += size;
    if (problem) throw draft.errorAt(field, `${path}: ${problem}`);
    if (total > MAX_MESSAGE_BYTES) {
      throw draft.errorAt(field, `${path} takes the message past the limit of ${MAX_MESSAGE_BYTES >> 20} MB`);
    }
  }
  return attachments.map(({ path, name, type, parameters, disposition }) => ({
    name,
    type,
    parameters,
    disposition,
    content: attempt(`attach ${path}`, () => readFileSync(path)),
  }));
}

/** The header line that attaches the file at an absolute path. */
function attachField(path: string): string {
  const fitsInHeader = !/[\r\n]|\s$/.test(path);
  const problem = fitsInHeader
    ? statAttachment(path).problem
    : "its name has a line break, or ends in a space";
  if (problem) throw new UserError(`unable to attach ${path}: ${problem}`);
  return `Attach: ${path}`;
}

export function addAttachments(text: string, paths: readonly string[]): string {
  return addFields(text, paths.map(attachField));
}

export function removeAttachments(text: string, attachments: readonly Attachment[]): string {
  const isRemoved = (line: number): boolean =>
    attachments.some(({ field }) => line >= field.line && line < field.line + field.value.split("\n").length);
  const { header, separator, body } = splitDraft(text);
  const kept = header.split("\n").filter((_, index) => !isRemoved(index + 1));
  return kept.join("\n") + separator + body;
}
