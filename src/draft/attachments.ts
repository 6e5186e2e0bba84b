import { accessSync, constants, statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { causeOf, UserError } from "../base/errors.ts";
import type { MailStore } from "../store/mail-store.ts";
import { addFields, type DraftField, type DraftText, rewriteDraft, splitDraft } from "./draft-text.ts";

/** nmh's whatnow writes the second spelling. */
export const ATTACH_FIELDS = ["attach", "nmh-attach"];

export interface Attachment {
  path: string;
  name: string;
  /** In bytes; 0 if there is a problem. */
  size: number;
  /** Why it cannot be sent, such as "No such file or directory". */
  problem?: string;
  field: DraftField;
}

function inspect(path: string): Pick<Attachment, "size" | "problem"> {
  try {
    accessSync(path, constants.R_OK);
    const status = statSync(path);
    return status.isFile() ? { size: status.size } : { size: 0, problem: "Not a plain file" };
  } catch (error) {
    return { size: 0, problem: causeOf(error) };
  }
}

export function attachmentsOf(store: MailStore, draft: DraftText): Attachment[] {
  return draft.named(...ATTACH_FIELDS).map((field) => {
    const path = resolve(store.expandHome(field.value.replaceAll("\n", "")));
    return { path, name: basename(path), field, ...inspect(path) };
  });
}

/** The header line that attaches the file at an absolute path. */
export function attachField(path: string): string {
  const fitsInHeader = !/[\r\n]|\s$/.test(path);
  const problem = fitsInHeader ? inspect(path).problem : "its name has a line break, or ends in a space";
  if (problem) throw new UserError(`unable to attach ${path}: ${problem}`);
  return `Attach: ${path}`;
}

export function addAttachments(draftPath: string, paths: readonly string[]): void {
  const fields = paths.map(attachField);
  rewriteDraft(draftPath, (text) => addFields(text, fields));
}

export function removeAttachments(draftPath: string, attachments: readonly Attachment[]): void {
  const isRemoved = (line: number): boolean =>
    attachments.some(({ field }) => line >= field.line && line < field.line + field.value.split("\n").length);
  rewriteDraft(draftPath, (text) => {
    const { header, separator, body } = splitDraft(text);
    const kept = header.split("\n").filter((_, index) => !isRemoved(index + 1));
    return kept.join("\n") + separator + body;
  });
}
