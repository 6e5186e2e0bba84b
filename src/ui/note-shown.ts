import { recordUse } from "../commands/core/selection.ts";
import { NumberSet } from "../store/number-set.ts";
import { assertInPlace, type MessageRef } from "../store/reference.ts";
import type { ReaderContext } from "./context.ts";

/** Makes a message that has been opened `cur`, and takes it out of the unseen sequences. */
export function noteShown(context: ReaderContext, shown: MessageRef): void {
  const { reader } = context;
  const { folder, number } = shown;
  reader.reporting(() => {
    assertInPlace(shown);
    const sequences = reader.open.source.sequencesOf(folder);
    recordUse(
      context,
      { folder, numbers: NumberSet.of([number]), sequences },
      { current: number, seen: true },
    );
    reader.open.readSequences();
  });
  context.host.mailChanged();
}
