import { UserError } from "../../base/errors.ts";
import type { ReadableMessage } from "../../mime/read.ts";
import type { ReaderContext } from "../context.ts";
import type { OpenMessage } from "../message/open-message.ts";
import { defineReaderCommand } from "./command.ts";

/** The message under the cursor, opened first if it is not open. */
async function openedMessage(context: ReaderContext): Promise<OpenMessage> {
  return context.reader.message ?? (await import("../message/show-message.ts")).showCursorMessage(context);
}

/** On a conversation's page, it is read without covering the page. */
async function readableMessage(context: ReaderContext): Promise<ReadableMessage> {
  const { page, open } = context.reader;
  if (!page || !open.current) return (await openedMessage(context)).readable;
  const { openMessage } = await import("../message/show-message.ts");
  return (await openMessage(context, open.current)).readable;
}

const headers = defineReaderCommand({
  summary: "Show all of the message's headers, then its source, then the message again.",
  isReadOnly: true,
  async run(context) {
    const message = await openedMessage(context);
    const { current } = context.reader.open;
    if (current) await message.showNextMode(current.folder.message(current.number), context.pacer);
  },
});

const alternative = defineReaderCommand({
  summary: "Switch between a message's plain text and its HTML.",
  isReadOnly: true,
  async run(context) {
    const message = await openedMessage(context);
    if (message.readable.hasAlternative) await message.switchAlternative(context.pacer);
    else context.reader.say("This message comes in only one form.");
  },
});

const pictures = defineReaderCommand({
  summary: "Turn the pictures in messages on or off.",
  isReadOnly: true,
  async run({ host, reader }) {
    await host.pictures.toggle();
    if (!host.pictures.arePossible)
      throw new UserError("pictures need a terminal with graphics, or one with colours and UTF-8");
    reader.say(`Pictures are ${host.pictures.areOn ? "on" : "off"}.`);
  },
});

const parts = defineReaderCommand({
  summary: "List the message's parts, to open, save or pipe them.",
  async run(context) {
    const { partsScreen } = await import("../message/parts-screen.ts");
    const readable = await readableMessage(context);
    if (readable.parts.length === 0) throw new UserError("the message has no parts");
    context.screens.open(partsScreen(readable));
  },
});

const links = defineReaderCommand({
  summary: "List the message's links, to open or copy them.",
  async run(context) {
    const { linksScreen } = await import("../message/links-screen.ts");
    const readable = await readableMessage(context);
    if (readable.links.length > 0) context.screens.open(linksScreen(readable.links));
    else context.reader.say("This message has no links.");
  },
});

const print = defineReaderCommand({
  summary: "Print the readable text of messages, through the profile's printproc or else lpr.",
  usage: "[+folder] [msgs]",
  async run(context, args) {
    await (await import("../message/print.ts")).printMessages(context, args.folder, args.words);
  },
});

const unsubscribe = defineReaderCommand({
  summary: "Leave the mailing list that the message came from, after showing how and asking.",
  async run(context) {
    await (await import("../message/unsubscribe.ts")).unsubscribe(context);
  },
});

export const messageCommands = { headers, alternative, pictures, parts, links, print, unsubscribe };
