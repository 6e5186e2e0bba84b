import { arrange, ORDER_KEYS } from "../../mail/lists/order.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { ReaderContext } from "../context.ts";
import { fuzzyMatches } from "../state/fuzzy.ts";
import { ChoicePrompt } from "../state/prompts.ts";
import { defineReaderCommand, oneOf } from "./command.ts";

/** The extra choice at the sort prompt, which reverses the current order. */
const REVERSE = "reverse";

/** Works in an unthreaded list too, and does not change the list's order. */
export async function threadUnderCursor({ reader, store, pacer }: ReaderContext): Promise<NumberSet> {
  const { list, order, source } = reader.open;
  const { cursor, index } = list;
  if (order.threaded || cursor === undefined) return NumberSet.of(list.threadAt(index));
  const request = { store, pacer, folder: source.asFolder };
  const threads = (await arrange(request, list.existing, { ...order, threaded: true }))?.threads;
  return NumberSet.of(threads?.threadAt(threads.numbers.indexOf(cursor)) ?? []).intersect(list.listed);
}

export const select = defineReaderCommand({
  summary: "Select or unselect messages, by default the one under the cursor.",
  usage: "[msgs]",
  switches: { thread: { help: "the whole thread under the cursor" } },
  async run(context, args) {
    const { open, message } = context.reader;
    const { list } = open;
    if (args.flag("thread") && !open.order.threaded)
      await open.arrange({ ...open.order, threaded: true }, context.pacer);
    const underCursor = args.flag("thread") ? await threadUnderCursor(context) : list.entriesAt(list.index);
    const named = args.words.length > 0 ? open.entriesNamed(args.words) : undefined;
    const entries = named?.intersect(list.listed) ?? underCursor;

    const adds = entries.minus(list.selection).size > 0;
    open.select(adds ? list.selection.union(entries) : list.selection.minus(entries));
    if (!named && !message && !args.flag("thread")) list.moveTo(list.index + 1);
  },
});

export const nextThread = defineReaderCommand({
  summary: "Go to the start of the next thread, turning threads on if they are off.",
  switches: { back: { help: "the previous thread" } },
  async run({ reader, pacer }, args) {
    const { open } = reader;
    const { list } = open;
    if (!open.order.threaded) await open.arrange({ ...open.order, threaded: true }, pacer);
    const back = args.flag("back");
    const thread = list.threadAt(list.index);
    const edge = list.rows.rowShowing((back ? thread[0] : thread.at(-1)) ?? 0);
    const row = edge + (back ? -1 : 1);
    if (row < 0 || row >= list.rows.length) reader.say(`This is the ${back ? "first" : "last"} thread.`);
    else list.moveTo(list.rows.rowShowing(list.threadAt(row)[0] ?? 0));
  },
});

export const threads = defineReaderCommand({
  summary: "Turn threads on or off.",
  run: ({ reader: { open }, pacer }) =>
    open.arrange({ ...open.order, threaded: !open.order.threaded }, pacer),
});

export const order = defineReaderCommand({
  summary: "Sort the list. No message is renumbered.",
  usage: `[${ORDER_KEYS.join("|")}]`,
  completes: ORDER_KEYS,
  switches: { reverse: { negatable: true, help: "put the newest, or the last, first" } },
  async run(context, args) {
    const { open } = context.reader;
    const reversed = args.flag("reverse");
    const question = new ChoicePrompt(
      "Sort by: ",
      (typed) => fuzzyMatches([...ORDER_KEYS, REVERSE], typed),
      true,
    );
    const key = args.words[0] ?? (reversed === undefined ? await context.prompt(question) : open.order.key);
    if (key === undefined) return;
    const change =
      key === REVERSE
        ? { reversed: !open.order.reversed }
        : { key: oneOf(ORDER_KEYS, key), reversed: reversed ?? open.order.reversed };
    await open.arrange({ ...open.order, ...change }, context.pacer);
  },
});

export const fold = defineReaderCommand({
  summary: "Fold or unfold the quotes of the open message, or else the thread under the cursor.",
  switches: { all: { help: "every thread, or every message of a conversation's page" } },
  async run({ reader, pacer }, args) {
    const { open, message } = reader;
    const { list } = open;
    if (reader.page) {
      const hasFolds = reader.page.toggleFolds(args.flag("all") === true);
      if (!hasFolds) reader.say("Nothing is folded here.");
      return;
    }
    if (message && !args.flag("all")) return message.foldQuotes();
    if (!open.order.threaded) await open.arrange({ ...open.order, threaded: true }, pacer);
    if (args.flag("all")) list.toggleAllFolds();
    else list.toggleFold();
    // Keys now act on the whole folded thread, so showing one of its messages would mislead.
    if (list.membersAt(list.index).length > 1) reader.message = undefined;
  },
});
