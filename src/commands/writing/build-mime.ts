// `mime` at the What now? prompt, for those who write mhbuild's directives.
import { UserError } from "../../base/errors.ts";
import { DraftText, readDraftBytes, rewriteDraft, splitDraft } from "../../draft/draft-text.ts";
import { rememberOrigin } from "../../draft/kept-origin.ts";
import { runOnTerminal } from "../../mail/programs.ts";
import { commandLineOf } from "../../profile/program-entry.ts";
import type { CommandContext } from "../core/context.ts";
import type { Draft } from "./draft.ts";
import { writeDraft } from "./draft-place.ts";

const FORWARD_START = /^(-{7} Forwarded Messages?|-{60,})$/;
const FORWARD_END = /^(-{7} End of Forwarded Messages?|End of .* Digest .*)$/;

/** Doubles the `#` of each line that came from mail, so that it is text and cannot read a file or run a command. */
function defuse(body: string, quoted: string): string {
  const quotedLines = new Set(quoted.split("\n"));
  const lines = body.split("\n");
  const start = lines.findIndex((line) => FORWARD_START.test(line));
  const end = lines.findLastIndex((line) => FORWARD_END.test(line));
  const isForwarded = (index: number): boolean => start >= 0 && index > start && (end < 0 || index < end);
  return lines
    .map((line, index) =>
      line.startsWith("#") && (quotedLines.has(line) || isForwarded(index)) ? `#${line}` : line,
    )
    .join("\n");
}

export async function buildMime(
  context: CommandContext,
  draft: Draft,
  words: readonly string[],
): Promise<void> {
  const { path, details } = draft;
  const entry = context.store.profile.get("buildmimeproc");
  const body = defuse(DraftText.read(path).body, details.quoted ?? "");
  // Without directives, sending does all that is needed.
  if (!entry && !/^#(?!#)/m.test(body)) return;

  const before = readDraftBytes(path);
  rewriteDraft(path, (text) => {
    const { header, separator } = splitDraft(text);
    return header + separator + body;
  });
  try {
    const program = entry || "mhbuild";
    const { failure } = await runOnTerminal(context, commandLineOf(program, [...words, path]));
    if (failure) throw new UserError(`${program} ${failure}`);
  } catch (error) {
    writeDraft(context.store, path, before);
    throw error;
  } finally {
    rememberOrigin(context.store, path, details);
  }
}
