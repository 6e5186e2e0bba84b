import { UserError } from "../../base/errors.ts";
import { NumberSet } from "../../store/number-set.ts";
import { identityAt } from "../../store/tracking.ts";
import type { CommandContext } from "../core/context.ts";
import type { Selection } from "../core/selection.ts";
import type { Remover } from "./removers.ts";
import { assertStillOpen, describeMessages, numbersNow, returnTo } from "./undoable.ts";

/** Returns the numbers that the messages it brought back had at first. */
export type PutBack = (context: CommandContext) => Promise<NumberSet>;

/** Call this before the messages go. What it returns brings them back, in the sequences that they had. */
export function preparePuttingBack({ folder, sequences: before }: Selection, remover: Remover): PutBack {
  const current = before
    .get("cur")
    .toArray()
    .map((number) => ({ number, identity: identityAt(folder, number) }));
  return async (context) => {
    assertStillOpen(context, folder);
    const newNumbers = await remover.restore(context);
    const lost = remover.removed().minus(NumberSet.of(newNumbers.keys()));
    if (lost.size > 0) {
      const complaint = `unable to restore ${describeMessages(lost)}: no backup is left in +${folder.name}`;
      if (newNumbers.size === 0) throw new UserError(complaint);
      context.warn(complaint);
    }
    const restored = NumberSet.of(newNumbers.values());
    const [currentNow] = (await numbersNow(context, folder, current)).values();
    folder.updateSequences((sequences) => {
      sequences.forget(restored);
      sequences.inherit(before, newNumbers);
      if (currentNow !== undefined) sequences.current = currentNow;
    });
    returnTo(
      context,
      folder,
      currentNow !== undefined && restored.has(currentNow) ? currentNow : restored.first,
    );
    return NumberSet.of(newNumbers.keys());
  };
}
