import type { CommandContext } from "../core/context.ts";

/** Runs work that may have to build the index. The reader shows the progress of any command by itself. */
export function withProgress<Result>(
  context: CommandContext,
  work: (context: CommandContext) => Promise<Result>,
): Promise<Result> {
  return context.withProgress?.((pacer) => work({ ...context, pacer })) ?? work(context);
}
