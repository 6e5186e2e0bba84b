import { causeOf, errorCode, UserError } from "../../base/errors.ts";
import { recordUse } from "../../commands/core/selection.ts";
import { readMessage } from "../../mime/read.ts";
import { NumberSet } from "../../store/number-set.ts";
import { assertInPlace, type MessageRef } from "../../store/reference.ts";
import type { ReaderContext } from "../context.ts";
import { headerFilter } from "./header-lines.ts";
import { OpenMessage } from "./open-message.ts";

/** Makes a message that has been opened `cur`, and takes it out of the unseen sequences. */
function markSeenAndCurrent(context: ReaderContext, shown: MessageRef): void {
  const { reader } = context;
  const { folder, number } = shown;
  reader.reportingErrors(() => {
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

export async function openMessage(
  context: ReaderContext,
  { folder, number, key }: MessageRef,
): Promise<OpenMessage> {
  const { reader, store, pacer } = context;
  const stored = folder.message(number);
  const readable = await readMessage(stored, { pacer, gpg: context }).catch((error: unknown) => {
    throw errorCode(error) ? new UserError(`unable to read ${stored.label}: ${causeOf(error)}`) : error;
  });
  return new OpenMessage(key, readable, {
    host: reader.settings.host,
    filter: headerFilter(store, context.warn),
    unfoldHint: `${reader.keyFor("fold") ?? ":fold"} shows them`,
    headersHint: `${reader.keyFor("headers") ?? ":headers"} shows them`,
    highlight: reader.highlight,
    pictures: context.host.pictures,
  });
}

/** Opens the message under the cursor, makes it `cur`, and takes it out of the unseen sequences. */
export async function showCursorMessage(context: ReaderContext): Promise<OpenMessage> {
  const { reader } = context;
  const shown = reader.open.current;
  if (!shown) throw new UserError("there is no message to show");
  const message = await openMessage(context, shown).catch((error: unknown) => {
    reader.message = undefined;
    throw error;
  });
  // The cursor may have moved while a long message was being decoded.
  if (!reader.open.isCurrent(shown)) return message;
  reader.message = message;
  markSeenAndCurrent(context, shown);
  return message;
}
