import { UserError } from "../../base/errors.ts";
import { commandLineOf } from "../../store/program-entry.ts";
import { decodeText } from "../../text/charset.ts";
import type { CommandContext } from "./context.ts";

/** A body after mhl's formatproc. `words` are what `formatprocArguments` gave; with none, it is not run. */
export async function throughFormatproc(
  context: CommandContext,
  formatproc: string | undefined,
  words: string[] | undefined,
  body: string | Buffer,
): Promise<string> {
  if (!formatproc || !words || body.length === 0) return typeof body === "string" ? body : decodeText(body);
  const { runForOutput } = await import("./programs.ts");
  const { output, failure } = await runForOutput(context, commandLineOf(formatproc, words), { input: body });
  if (failure) throw new UserError(`${formatproc} ${failure}`);
  return decodeText(output);
}
