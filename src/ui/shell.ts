import type { Readable } from "node:stream";
import type { ReaderContext } from "./context.ts";
import { LinePrompt } from "./state/prompts.ts";

export function askShellLine(context: ReaderContext, label: string): Promise<string | undefined> {
  return context.prompt(new LinePrompt(label, { history: context.reader.history("shell") }));
}

/** Runs the user's shell line on the real terminal, once for each input, and waits so that its output can be read. */
export async function runShellLine(
  context: ReaderContext,
  line: string,
  inputs: readonly (() => Readable | undefined)[],
): Promise<void> {
  const { runOnTerminal } = await import("../system/programs.ts");
  const shell = context.store.env.SHELL || "/bin/sh";
  await context.lendTerminal(async () => {
    for (const input of inputs) {
      const { failure } = await runOnTerminal(context, [shell, "-c", line], { input: input() });
      if (failure) context.warn(`${line} ${failure}`);
    }
    await context.view.holdTerminal();
  });
}
