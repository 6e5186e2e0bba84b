import { UserError } from "../../base/errors.ts";
import { selectMessages } from "../../commands/core/selection.ts";
import type { ReaderContext } from "../context.ts";
import { MOTIONS, type Motion, rowsOf } from "../state/motion.ts";
import { LinePrompt } from "../state/prompts.ts";
import { defineReaderCommand, oneOf } from "./command.ts";

function moveFocus({ reader, screens }: ReaderContext, motion: Motion): void {
  const {
    message,
    open: { list },
  } = reader;
  if (screens.top) screens.top.move(motion);
  else if (message) message.pager.scroll(rowsOf(motion, message.pager.size.height));
  else if (motion === "down" || motion === "up") list.moveTo(list.index + rowsOf(motion, list.height));
  else list.scroll(rowsOf(motion, list.height));
}

/** Shows the message under the cursor, or that many rows from it. */
async function showRow({ reader, view }: ReaderContext, offset: number): Promise<void> {
  const { list } = reader.open;
  const number = list.rows[list.index + offset];
  if (number !== undefined) await view.show(number);
  else if (list.rows.length === 0) reader.say("There are no messages.");
  else reader.say(`This is the ${offset > 0 ? "last" : "first"} message.`);
}

export const move = defineReaderCommand({
  summary: "Move in the list, or in the text that is open.",
  usage: MOTIONS.join("|"),
  completes: MOTIONS,
  anywhere: true,
  light: true,
  run: (context, args) => moveFocus(context, oneOf(MOTIONS, args.words[0])),
});

export const page = defineReaderCommand({
  summary: "Show the next page of the message, and after its last, the next message.",
  switches: { back: { help: "show the page before" } },
  anywhere: true,
  light: true,
  async run(context, args) {
    const { message } = context.reader;
    if (args.flag("back")) moveFocus(context, "page-up");
    else if (context.screens.top || message?.pager.atEnd === false) moveFocus(context, "page-down");
    else await showRow(context, message ? 1 : 0);
  },
});

const NEIGHBOURS = ["next", "prev"] as const;

export const read = defineReaderCommand({
  summary: "Show the message under the cursor, or its neighbour in the list.",
  usage: "[next|prev]",
  completes: NEIGHBOURS,
  light: true,
  async run(context, args) {
    if (args.words.length > 0) await showRow(context, oneOf(NEIGHBOURS, args.words[0]) === "next" ? 1 : -1);
    else if (context.reader.message) moveFocus(context, "down");
    else await showRow(context, 0);
  },
});

export const jump = defineReaderCommand({
  summary: "Put the cursor on a message.",
  usage: "msg",
  switches: { ask: { help: "let the rest of it be typed, as a digit key does" } },
  light: true,
  async run(context, args) {
    const [given = ""] = args.words;
    const spec = args.flag("ask")
      ? await context.prompt(new LinePrompt("Go to: ", { initial: given }))
      : given;
    if (spec === undefined) return;
    if (spec.trim() === "") throw new UserError("no message named");
    const { folder, list } = context.reader.open;
    list.reveal(selectMessages(context, folder, [spec.trim()], "cur").numbers.first ?? 0);
  },
});
