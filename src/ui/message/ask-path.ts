import { completeFile } from "../../commands/prompt/complete.ts";
import type { ReaderContext } from "../context.ts";
import { LinePrompt } from "../state/prompts.ts";

/** Asks for one path, with Tab completion. It is taken as typed: spaces need no quotes. */
export async function askPath(
  context: ReaderContext,
  historyKind: string,
  label: string,
  initial = "",
): Promise<string | undefined> {
  const { reader, store } = context;
  const complete = async (typed: string) => ({ start: 0, candidates: completeFile(store, typed) });
  const answer = await context.prompt(
    new LinePrompt(label, { initial, history: reader.history(historyKind), complete }),
  );
  return answer?.trim();
}
