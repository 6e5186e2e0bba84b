import { causeOf, errorCode, UserError } from "../../base/errors.ts";
import { recordUse } from "../../commands/core/selection.ts";
import { readMessage } from "../../mime/read.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { ReaderContext } from "../context.ts";
import { headerFilter, OpenMessage } from "./open-message.ts";

/** Opens the message under the cursor, makes it `cur`, and takes it out of the unseen sequences. */
export async function showCursorMessage(context: ReaderContext): Promise<OpenMessage> {
  const { reader, store, pacer } = context;
  const { open } = reader;
  const number = open.list.cursor;
  if (number === undefined) throw new UserError("there is no message to show");
  const numbers = NumberSet.of([number]);
  const identity = open.cursorIdentity;
  const stored = open.folder.message(number);

  const readable = await readMessage(stored, { pacer }).catch((error: unknown) => {
    reader.message = undefined;
    throw errorCode(error) ? new UserError(`unable to read ${stored.label}: ${causeOf(error)}`) : error;
  });
  const message = new OpenMessage(identity, readable, {
    host: reader.settings.host,
    filter: headerFilter(store, context.warn),
    unfoldHint: `${reader.keyFor("fold") ?? ":fold"} shows them`,
  });
  // While a long message was being read, the user may have moved on.
  if (reader.open !== open || open.cursorIdentity !== identity) return message;
  reader.message = message;
  reader.reporting(() => {
    open.assertUnchanged(numbers);
    recordUse(
      context,
      { folder: open.folder, numbers, sequences: open.sequences },
      { current: number, seen: true },
    );
    open.readSequences();
  });
  return message;
}
