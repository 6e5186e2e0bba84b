import { recordUse } from "../commands/core/selection.ts";
import { NumberSet } from "../store/number-set.ts";
import type { ReaderContext } from "./context.ts";
import type { Shown } from "./open-folder.ts";

/** Makes a message that has been opened `cur`, and takes it out of the unseen sequences. */
export function noteShown(context: ReaderContext, { folder, number }: Shown): void {
  const { reader } = context;
  const { open } = reader;
  const numbers = NumberSet.of([number]);
  reader.reporting(() => {
    open.assertUnchanged(numbers);
    recordUse(context, { folder, numbers, sequences: open.sequences }, { current: number, seen: true });
    open.readSequences();
  });
  context.host.mailChanged();
}
