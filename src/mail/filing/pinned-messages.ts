import type { Folder } from "../../store/folder.ts";
import type { NumberSet } from "../../store/number-set.ts";
import { type MessageRef, referTo, referToAll, referToFile } from "../../store/reference.ts";
import type { Sequences } from "../../store/sequences.ts";
import { assertNotInEditor } from "./edited-drafts.ts";
import type { FilingContext } from "./undo.ts";

/** The messages of one folder that are to be deleted or refiled. */
export interface PinnedMessages {
  folder: Folder;
  messages: readonly MessageRef[];
  /** As they were when the messages were chosen. */
  sequences: Sequences;
}

/** Turns numbers into references. Only undo needs references that survive a file being replaced. */
export async function pinMessages(
  context: FilingContext,
  { folder, numbers, sequences }: { folder: Folder; numbers: NumberSet; sequences: Sequences },
): Promise<PinnedMessages> {
  assertNotInEditor(context, folder, numbers);
  const messages = await referToAll(
    folder,
    numbers,
    context.pacer,
    context.undoSteps ? referTo : referToFile,
  );
  return { folder, messages, sequences };
}
