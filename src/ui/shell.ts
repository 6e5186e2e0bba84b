import type { Readable } from "node:stream";
import type { ReaderContext } from "./context.ts";
import { LinePrompt } from "./state/prompts.ts";

export function askShellLine(context: ReaderContext, label: string): Promise<string | undefined> {
  return context.prompt(new LinePrompt(label, { history: context.reader.history("shell") }));
}

/** Runs the user's shell line on the real terminal, once for each input until it fails, and waits so that its output can be read. */
export async function runShellLine(
  context: ReaderContext,
  line: string,
  inputs: readonly (() => Readable | undefined)[],
): Promise<void> {
  const { runOnTerminal } = await import("../system/programs.ts");
  const shell = context.store.env.SHELL || "/bin/sh";
  await context.lendTerminal(async () => {
    for (const [done, input] of inputs.entries()) {
      const { failure } = await runOnTerminal(context, [shell, "-c", line], { input: input() });
      if (!failure) continue;
      const left = inputs.length - done - 1;
      context.warn(`${line} ${failure}${left > 0 ? `, so it was not run for the ${left} after that` : ""}`);
      break;
    }
    await context.view.holdTerminal();
  });
}
