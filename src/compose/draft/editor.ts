import { rmSync, symlinkSync } from "node:fs";
import { basename } from "node:path";
import type { Environment } from "../../base/environment.ts";
import { UserError } from "../../base/errors.ts";
import type { MailContext } from "../../store/context.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { type CommandLine, commandLineOf } from "../../system/command-line.ts";
import { type ProgramExit, runOnTerminal } from "../../system/programs.ts";
import { type DraftDetails, draftEnvironment } from "./details.ts";

/** Runs an editor to its end. `env` is added to the user's environment. */
export type EditorRunner = (commandLine: CommandLine, env: Environment) => Promise<ProgramExit>;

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
  run: EditorRunner = (commandLine, env) => runOnTerminal(context, commandLine, { env }),
): Promise<void> {
  const { originalPath, atFile } = details;
  const removeLink = atFile && originalPath ? linkAtFile(originalPath) : undefined;
  try {
    const { failure } = await run(commandLineOf(editor, [path]), draftEnvironment(path, details));
    if (failure) throw new UserError(`${editor} ${failure}`);
  } finally {
    removeLink?.();
  }
}
