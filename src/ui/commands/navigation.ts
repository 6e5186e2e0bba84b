import { UserError } from "../../base/errors.ts";
import type { OpenList } from "../../mail/lists/open-list.ts";
import type { ReaderContext } from "../context.ts";
import { showEntry } from "../show-entry.ts";
import { MOTIONS, type Motion, rowsOf } from "../state/motion.ts";
import { LinePrompt } from "../state/prompts.ts";
import { defineReaderCommand, oneOf } from "./command.ts";

function moveFocus({ reader: { message, open, page }, screens }: ReaderContext, motion: Motion): void {
  if (screens.top) screens.top.move(motion);
  else if (page) page.move(motion);
  else if (message) message.pager.scroll(rowsOf(motion, message.pager.size.height));
  else if (motion === "down" || motion === "up")
    open.list.moveTo(open.list.index + rowsOf(motion, open.height));
  else open.scroll(rowsOf(motion, open.height));
}

/**
 * Shows the message `offset` rows from the cursor. In a folded thread, that is its first unseen message, or
 * its last message when moving up.
 */
async function showRow(context: ReaderContext, offset: number): Promise<void> {
  const { reader } = context;
  const { page } = reader;
  if (page?.goTo(page.index + offset)) return;
  const { list, unseen } = reader.open;
  const isOnFolded = list.membersAt(list.index).length > 1;
  const members = list.membersAt(list.index + (offset > 0 && isOnFolded ? 0 : offset));
  const entry = offset < 0 ? members.at(-1) : (members.find((member) => unseen.has(member)) ?? members[0]);
  if (entry !== undefined && !page) await showEntry(context, entry);
  else if (list.rows.length === 0) reader.say("There are no messages.");
  else reader.say(`This is the ${offset > 0 ? "last" : "first"} message.`);
}

export const move = defineReaderCommand({
  summary: "Move in the list, or in the text that is open.",
  usage: MOTIONS.join("|"),
  completes: MOTIONS,
  onAnyScreen: true,
  isReadOnly: true,
  run: (context, args) => moveFocus(context, oneOf(MOTIONS, args.words[0])),
});

export const page = defineReaderCommand({
  summary: "Show the next page of the message, and after its last, the next message.",
  switches: { back: { help: "show the page before" } },
  onAnyScreen: true,
  isReadOnly: true,
  async run(context, args) {
    const { message, page } = context.reader;
    if (args.flag("back")) moveFocus(context, "page-up");
    else if (context.screens.top || (message ?? page)?.pager.atEnd === false) moveFocus(context, "page-down");
    else await showRow(context, message || page ? 1 : 0);
  },
});

const NEIGHBOURS = ["next", "prev"] as const;

export const read = defineReaderCommand({
  summary: "Show the message under the cursor, or its neighbour in the list.",
  usage: "[next|prev]",
  completes: NEIGHBOURS,
  isReadOnly: true,
  async run(context, args) {
    if (args.words.length > 0) await showRow(context, oneOf(NEIGHBOURS, args.words[0]) === "next" ? 1 : -1);
    else if (context.reader.message) moveFocus(context, "down");
    else if (context.reader.page)
      await (await import("../message/show-message.ts")).showCursorMessage(context);
    else await showRow(context, 0);
  },
});

/** In a list that spans folders, several messages may have one number. */
function nextEntryWithNumber({ list, source }: OpenList, number: number): number {
  for (const entry of list.fromCursor(1)) if (source.locationOf(entry).number === number) return entry;
  throw new UserError(`the list has no message ${number}`);
}

export const jump = defineReaderCommand({
  summary: "Put the cursor on a message.",
  usage: "msg",
  switches: { ask: { help: "let the rest of it be typed, as a digit key does" } },
  isReadOnly: true,
  async run(context, args) {
    const [given = ""] = args.words;
    const spec = args.flag("ask")
      ? await context.prompt(new LinePrompt("Go to: ", { initial: given }))
      : given;
    if (spec === undefined) return;
    if (spec.trim() === "") throw new UserError("no message named");
    const { open } = context.reader;
    const name = spec.trim();
    const isAmbiguous = open.source.spansFolders && /^\d+$/.test(name);
    open.list.reveal(
      isAmbiguous ? nextEntryWithNumber(open, Number(name)) : (open.entriesNamed([name]).first ?? 0),
    );
  },
});
