import { UserError } from "../../base/errors.ts";
import type { StoredMessage } from "../../store/message.ts";
import type { ReaderContext } from "../context.ts";
import type { OpenMessage } from "../message/open-message.ts";
import { defineReaderCommand } from "./command.ts";

/** The message under the cursor, opened first if it is not open. */
async function opened(context: ReaderContext): Promise<{ message: OpenMessage; stored: StoredMessage }> {
  const { reader } = context;
  const message =
    reader.message ?? (await (await import("../message/show-message.ts")).showCursorMessage(context));
  return { message, stored: reader.open.folder.message(reader.open.list.cursor ?? 0) };
}

export const headers = defineReaderCommand({
  summary: "Show all of the message's headers, then its source, then the message again.",
  light: true,
  async run(context) {
    const { message, stored } = await opened(context);
    await message.showNextDetail(stored, context.pacer);
  },
});

export const alternative = defineReaderCommand({
  summary: "Switch between a message's plain text and its HTML.",
  light: true,
  async run(context) {
    const { message, stored } = await opened(context);
    if (message.readable.hasAlternative) await message.switchAlternative(stored, context.pacer);
    else context.reader.say("This message comes in only one form.");
  },
});

export const parts = defineReaderCommand({
  summary: "List the message's parts, to open, save or pipe them.",
  async run(context) {
    const { partsScreen } = await import("../message/parts-screen.ts");
    const { readable } = (await opened(context)).message;
    if (readable.parts.length === 0) throw new UserError("the message has no parts");
    context.reader.screens.push(partsScreen(readable.parts));
  },
});

export const links = defineReaderCommand({
  summary: "List the message's links, to open or copy them.",
  async run(context) {
    const { linksScreen } = await import("../message/links-screen.ts");
    const { readable } = (await opened(context)).message;
    if (readable.links.length > 0) context.reader.screens.push(linksScreen(readable.links));
    else context.reader.say("This message has no links.");
  },
});
