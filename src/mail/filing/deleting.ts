import type { Chosen } from "./chosen.ts";
import { preparePuttingBack } from "./putting-back.ts";
import { type RemovalMethod, removerFor } from "./removers.ts";
import { type ChangeSummary, describeMessages, type FilingContext, summaryText } from "./undo.ts";

/** Deletes messages, as one step for undo even if it is stopped part way. Returns what it did. */
export async function deleteMessages(
  context: FilingContext,
  chosen: Chosen,
  method: RemovalMethod,
): Promise<string> {
  const remover = removerFor(context, chosen, method);
  const putBack = preparePuttingBack(chosen, remover);
  const summarize = (): ChangeSummary => ({ verb: "Deleted", messages: describeMessages(remover.removed()) });
  try {
    await remover.remove("del");
  } finally {
    if (remover.removed().size > 0) {
      context.undoSteps?.push({
        summary: summarize(),
        revert: async (later) => (await putBack(later)).place,
      });
    }
  }
  return summaryText(summarize());
}
