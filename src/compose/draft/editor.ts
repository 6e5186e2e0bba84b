import { rmSync, symlinkSync } from "node:fs";
import { basename } from "node:path";
import { UserError } from "../../base/errors.ts";
import type { MailContext } from "../../store/context.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { runOnTerminal } from "../../system/programs.ts";
import { type DraftDetails, draftEnvironment } from "./details.ts";

export function defaultEditor({ profile, env }: MailStore): string {
  return profile.get("Editor") || env.VISUAL || env.EDITOR || "vi";
}

/** The profile's `LAST-next` editor, else the last one again. */
export function editorAfter({ profile }: MailStore, last: string): string {
  const [program = ""] = last.split(/\s/);
  return profile.get(`${basename(program)}-next`) || last;
}

/** Makes ./@ if it can, and returns how to remove it. */
function linkAtFile(target: string): () => void {
  try {
    symlinkSync(target, "@");
    return () => rmSync("@", { force: true });
  } catch {
    return () => {};
  }
}

export async function runEditor(
  context: MailContext,
  editor: string,
  path: string,
  details: DraftDetails,
): Promise<void> {
  const { originalPath, atFile } = details;
  const removeLink = atFile && originalPath ? linkAtFile(originalPath) : undefined;
  try {
    const env = draftEnvironment(path, details);
    const { failure } = await runOnTerminal(context, commandLineOf(editor, [path]), { env });
    if (failure) throw new UserError(`${editor} ${failure}`);
  } finally {
    removeLink?.();
  }
}
