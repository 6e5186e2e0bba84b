// Drafts that wait for the user while they read other mail: in a running editor, or ready to be reviewed.

import { readOr } from "../../base/errors.ts";
import type { View } from "../../commands/core/view.ts";
import type { Draft } from "../../compose/draft/draft.ts";
import { decodedLine } from "../../header/encoded-words.ts";
import { NO_SUBJECT } from "../../header/subject.ts";
import { ellipsize } from "../../text/width.ts";
import type { Host } from "../context.ts";
import type { OpenDraft, Reader } from "../reader.ts";

/** The top line's room for the subjects of all open drafts. */
const SUBJECT_COLUMNS = 30;
const MAX_NAMED_DRAFTS = 3;

export function draftSubject(draft: Draft): string {
  const subject = readOr(() => draft.text().value("subject"), "");
  return decodedLine(subject).trim() || NO_SUBJECT;
}

function describe(drafts: readonly OpenDraft[]): string {
  if (drafts.length > MAX_NAMED_DRAFTS) return `${drafts.length} drafts`;
  const columns = Math.floor(SUBJECT_COLUMNS / drafts.length);
  const shortened = ({ subject }: OpenDraft): string => ellipsize(subject, columns);
  return `${drafts.length > 1 ? `${drafts.length} drafts` : "draft"}: ${drafts.map(shortened).join(", ")}`;
}

/** Puts `draft` first among the open drafts, or with none closes the one at `path`. */
export function setOpenDraft(reader: Reader, path: string, draft?: OpenDraft): void {
  const others = reader.openDrafts.filter((other) => other.path !== path);
  reader.openDrafts = draft ? [draft, ...others] : others;
  if (reader.openDrafts.length > 0) reader.status.set("drafts", describe(reader.openDrafts));
  else reader.status.delete("drafts");
}

export function resumeKey(reader: Reader): string {
  return reader.keyFor("resume") ?? reader.keyFor("comp -use") ?? ":resume";
}

/** Whether a screen may open by itself, without taking keys that were meant for something else. */
export function isIdle(reader: Reader, host: Host): boolean {
  return !host.screens.top && reader.prompts.length === 0 && !reader.hasForegroundTask;
}

/** Leaves a draft on the top line, for the user to review when they choose. */
export function awaitReview(reader: Reader, draft: Draft): void {
  const { path } = draft;
  const show = (view: View): Promise<void> => {
    // The draft may have another path by now.
    setOpenDraft(reader, path);
    return view.reviewDraft(draft);
  };
  setOpenDraft(reader, path, { path, subject: draftSubject(draft), show });
}
