import { UserError } from "../../base/errors.ts";
import type { MailContext } from "../../store/context.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { runForOutput } from "../../system/programs.ts";

/**
 * Has the profile's fileproc file a draft, or with `-link` the copy for an Fcc. `words` are the folders,
 * each with its `+`. False if there is no fileproc, and the filing is the caller's to do.
 */
export async function fileByProgram(
  context: MailContext,
  path: string,
  link: "-link" | "-nolink",
  words: readonly string[],
): Promise<boolean> {
  const program = context.store.profile.program("fileproc", "refile");
  if (program === undefined) return false;
  const commandLine = commandLineOf(program, [link, "-file", path, ...words]);
  const { failure, output } = await runForOutput(context, commandLine);
  if (output.length > 0) context.warn(output.toString().trimEnd());
  if (failure) throw new UserError(`fileproc ${program} ${failure}`);
  return true;
}
