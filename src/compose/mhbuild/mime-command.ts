// The `mime` command of the What now? prompt.

import { UserError } from "../../base/errors.ts";
import type { MailContext } from "../../store/context.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { runOnTerminal } from "../../system/programs.ts";
import { safeLine } from "../../text/safe.ts";
import { type Attachment, addAttachments, attachmentsOf, removeAttachments } from "../draft/attachments.ts";
import { DraftText, rewriteDraft, splitDraft } from "../draft/draft-text.ts";
import { isEnclosure } from "../draft/enclosures.ts";
import { guardedText, mayBeDirective, withCommentsGuarded } from "../draft/guard.ts";
import { sendproc } from "../send/programs.ts";

/** From the start of forwarded text to its last end marker, or to the end of the draft. */
const FORWARDED_TEXT =
  /^(-{7} Forwarded Messages?|-{60,})\n(?:[\s\S]*^(-{7} End of Forwarded|End of .* Digest ).*|[\s\S]*)/m;
/** A directive that may read a file or run a command, with its continuation lines. */
const UNSAFE_DIRECTIVE = /(?<=^|\n)(#(?![#<\n]|(?:begin|end|on|off|pop)\b[^/\\\n]*\n)(?:[^\n]*\\\n)*[^\n]*)/;

/**
 * For a draft from nmh or the first release, whose quoted text is not guarded. Guards forwarded text, and
 * each other directive unless the user confirms it. With no terminal, all directives in a reply are guarded.
 */
export async function guardUntrustedDirectives(context: MailContext, path: string): Promise<void> {
  const draft = DraftText.read(path);
  const isReply = draft.value("in-reply-to") !== "";
  const isTrusted = async (directive: string): Promise<boolean> => {
    if (context.interactive) return context.confirm(`Did you write "${safeLine(directive)}"?`);
    if (isReply) context.warn(`"${safeLine(directive)}" may have come from mail, so it stays text`);
    return !isReply;
  };
  let body = "";
  const pieces = draft.body.replace(FORWARDED_TEXT, guardedText).split(UNSAFE_DIRECTIVE);
  for (const [index, piece] of pieces.entries()) {
    const needsGuard = index % 2 === 1 && mayBeDirective(piece) && !(await isTrusted(piece));
    body += needsGuard ? guardedText(piece) : piece;
  }
  if (body === draft.body) return;
  rewriteDraft(path, (text) => {
    const { header, separator } = splitDraft(text);
    return header + separator + body;
  });
}

/**
 * Another mhbuild would guess the types of forwarded files, and make an attachment of the answer to an
 * invitation. So these are left for `send` to add, unless a sendproc takes its place.
 */
function enclosuresToHoldBack(store: MailStore, draft: DraftText): Attachment[] {
  if (sendproc(store)) return [];
  return attachmentsOf(store, draft).filter(({ path, problem }) => !problem && isEnclosure(store, path));
}

/** Turns a draft into finished MIME. `words` are switches for mhbuild. */
export async function runMhbuild(
  context: MailContext,
  path: string,
  words: readonly string[],
): Promise<void> {
  const entry = context.store.profile.get("buildmimeproc");
  if (!entry && words.length === 0) {
    const { buildMimeDraft } = await import("./mhbuild.ts");
    return buildMimeDraft(context, path);
  }
  const program = entry || "mhbuild";
  const draft = DraftText.read(path);
  const heldBack = enclosuresToHoldBack(context.store, draft);
  const prepared = (text: string): string =>
    removeAttachments(text, heldBack).replace(FORWARDED_TEXT, withCommentsGuarded);
  if (heldBack.length > 0 || FORWARDED_TEXT.test(draft.body)) rewriteDraft(path, prepared);
  try {
    const { failure } = await runOnTerminal(context, commandLineOf(program, [...words, path]));
    if (failure) throw new UserError(`${program} ${failure}`);
  } finally {
    const paths = heldBack.map((file) => file.path);
    if (paths.length > 0) rewriteDraft(path, (text) => addAttachments(text, paths));
  }
}
