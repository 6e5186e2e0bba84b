import { UserError } from "../../base/errors.ts";
import type { PinnedMessages } from "./pinned-messages.ts";
import { type RemovalMethod, removerFor } from "./removers.ts";
import { prepareRestore } from "./restoring.ts";
import { type ChangeSummary, describeMessages, type FilingContext, summaryText } from "./undo.ts";

/** Deletes messages, as one step for undo even if it is stopped part way. Returns what it did. */
export async function deleteMessages(
  context: FilingContext,
  pinned: PinnedMessages,
  method: RemovalMethod,
): Promise<string> {
  if (pinned.folder.backups) throw new UserError('this mail is deleted already; "purge" removes it for good');
  const remover = removerFor(context, pinned, method);
  const restore = prepareRestore(pinned, remover);
  const summarize = (): ChangeSummary => ({ verb: "Deleted", messages: describeMessages(remover.removed()) });
  try {
    await remover.remove("delete");
  } finally {
    if (remover.removed().size > 0) {
      context.undoSteps?.push({
        summary: summarize(),
        revert: async (later) => (await restore(later)).location,
      });
    }
  }
  return summaryText(summarize());
}
