import type { Chosen } from "./chosen.ts";
import { preparePuttingBack } from "./putting-back.ts";
import { type RemovalMethod, removerFor } from "./removers.ts";
import { describeMessages, type FilingContext } from "./undo.ts";

/** Deletes messages, as one step for undo even if it is stopped part way. Returns what it did. */
export async function deleteMessages(
  context: FilingContext,
  chosen: Chosen,
  method: RemovalMethod,
): Promise<string> {
  const remover = removerFor(context, chosen, method);
  const putBack = preparePuttingBack(chosen, remover);
  const describe = (): string => `Deleted ${describeMessages(remover.removed())}`;
  try {
    await remover.remove("del");
  } finally {
    if (remover.removed().size > 0) {
      context.undoSteps?.push({
        description: describe(),
        revert: async (later) => (await putBack(later)).place,
      });
    }
  }
  return describe();
}
