// `mime` at the What now? prompt, for those who write mhbuild's directives.
import { UserError } from "../../base/errors.ts";
import { commandLineOf } from "../../profile/program-entry.ts";
import type { MailContext } from "../context.ts";
import { runOnTerminal } from "../programs.ts";

/** Turns a draft into finished MIME. `words` are switches for mhbuild. */
export async function runMimeBuilder(
  context: MailContext,
  path: string,
  words: readonly string[],
): Promise<void> {
  const entry = context.store.profile.get("buildmimeproc") || undefined;
  if (entry === undefined && words.length === 0) {
    const { buildMimeDraft } = await import("../composition/mhbuild.ts");
    return buildMimeDraft(context, path);
  }
  const program = entry ?? "mhbuild";
  const { failure } = await runOnTerminal(context, commandLineOf(program, [...words, path]));
  if (failure) throw new UserError(`${program} ${failure}`);
}
