import { UserError } from "../../base/errors.ts";
import { runHookForEach } from "../../store/hooks.ts";
import { NumberSet } from "../../store/number-set.ts";
import { type MessageLocation, referTo } from "../../store/reference.ts";
import type { PinnedMessages } from "./pinned-messages.ts";
import type { Remover } from "./removers.ts";
import {
  assertStillOpen,
  currentNumbers,
  describeMessages,
  type FilingContext,
  locationIn,
  uncancellable,
} from "./undo.ts";

type Restore = (context: FilingContext) => Promise<{
  /** The number of each message that came back, by the one that it had. */
  newNumbers: Map<number, number>;
  location: MessageLocation | undefined;
}>;

/** Call this before the messages go. What it returns brings them back, in the sequences that they had. */
export function prepareRestore({ folder, sequences: before }: PinnedMessages, remover: Remover): Restore {
  const current = before
    .get("cur")
    .toArray()
    .map((number) => referTo(folder, number));
  return async (context) => {
    assertStillOpen(context, folder);
    const newNumbers = await remover.restore(uncancellable(context).pacer);
    const lost = remover.removed().minus(NumberSet.of(newNumbers.keys()));
    if (lost.size > 0) {
      const problem = `unable to restore ${describeMessages(lost)}: no backup is left in +${folder.name}`;
      if (newNumbers.size === 0) throw new UserError(problem);
      context.warn(problem);
    }
    const restored = NumberSet.of(newNumbers.values());
    const currentNow =
      newNumbers.get(before.current ?? 0) ?? [...(await currentNumbers(context, current)).values()][0];
    folder.updateSequences((sequences) => {
      sequences.forget(restored);
      sequences.inherit(before, newNumbers);
      if (currentNow !== undefined) sequences.current = currentNow;
    });
    if (folder.files) await runHookForEach(uncancellable(context), "add", folder.files, restored);
    const shown = currentNow !== undefined && restored.has(currentNow) ? currentNow : restored.first;
    return { newNumbers, location: locationIn(folder, shown) };
  };
}
