import { writeFully } from "../base/blocking.ts";
import { Pacer } from "../base/pacer.ts";
import { type CommandContext, isYes } from "../commands/core/context.ts";
import type { AskOptions } from "../store/context.ts";
import type { MailStore } from "../store/mail-store.ts";
import { safeText } from "../text/safe.ts";
import { askLine } from "./line-input.ts";
import { clearProgress, withProgress } from "./progress-line.ts";
import { isTerminal, type StandardOutput } from "./standard-output.ts";

export function printError(commandName: string, message: string): void {
  writeFully(2, Buffer.from(`${commandName}: ${safeText(message)}\n`));
}

/** The context of a command run from a shell. */
export function shellContext(commandName: string, store: MailStore, out: StandardOutput): CommandContext {
  const ask = (prompt: string, options: AskOptions = {}): Promise<string | undefined> => {
    clearProgress();
    return askLine(out, safeText(prompt), options);
  };
  const warn = (message: string): void => {
    clearProgress();
    out.flush();
    printError(commandName, message);
  };
  const warned = new Set<string>();
  store.onWarning = (message) => {
    if (!warned.has(message)) warn(message);
    warned.add(message);
  };

  return {
    store,
    out,
    pacer: new Pacer(),
    warn,
    input: () => process.stdin,
    interactive: isTerminal(0),
    ask,
    confirm: async (question) => isYes(await ask(`${question} `)),
    withProgress,
    async interruptible(work) {
      const controller = new AbortController();
      const stop = (): void => controller.abort();
      process.on("SIGINT", stop);
      try {
        return await work(new Pacer(controller.signal));
      } finally {
        process.off("SIGINT", stop);
      }
    },
    async lendTerminal(work) {
      out.flush();
      // Ctrl-C is meant for the program that has the terminal.
      const ignore = (): void => {};
      process.on("SIGINT", ignore).on("SIGQUIT", ignore);
      try {
        return await work();
      } finally {
        process.off("SIGINT", ignore).off("SIGQUIT", ignore);
      }
    },
  };
}
