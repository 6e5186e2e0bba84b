import { UserError } from "../base/errors.ts";
import { commandLineOf } from "../profile/program-entry.ts";
import { decodeText } from "../text/charset.ts";
import type { MailContext } from "./context.ts";

/** A body after mhl's formatproc. `words` are what `formatprocArguments` gave; with none, it is not run. */
export async function throughFormatproc(
  context: MailContext,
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
