import { UserError } from "../../base/errors.ts";
import { selectMessages } from "../../commands/core/selection.ts";
import { quoteWord } from "../../commands/prompt/syntax.ts";
import { NumberSet } from "../../store/number-set.ts";
import { fuzzyMatches } from "../state/fuzzy.ts";
import { ChoicePrompt } from "../state/prompts.ts";
import { defineReaderCommand, oneOf } from "./command.ts";

const ORDER_KEYS = ["date", "sender", "subject", "number"] as const;

export const select = defineReaderCommand({
  summary: "Select or unselect messages, by default the one under the cursor.",
  usage: "[msgs]",
  switches: { thread: { help: "the whole thread under the cursor" } },
  async run(context, args) {
    const { open, message } = context.reader;
    const { list } = open;
    if (args.flag("thread") && !open.order.threaded)
      await open.arrange({ ...open.order, threaded: true }, context.pacer);
    const isWholeThread = args.flag("thread") || list.isFolded(list.index);
    const underCursor = isWholeThread
      ? list.threadAt(list.index)
      : NumberSet.of(list.rows.slice(list.index, list.index + 1));
    const named =
      args.words.length > 0 ? selectMessages(context, open.folder, args.words, "all").numbers : undefined;
    const numbers = named?.intersect(list.listed) ?? underCursor;

    if (numbers.minus(list.selection).size > 0) open.select(numbers);
    else list.selection = list.selection.minus(numbers);
    if (!named && !message && !args.flag("thread")) list.moveTo(list.index + 1);
  },
});

export const toggleUnseen = defineReaderCommand({
  summary: "Mark the message, or the selection, unseen or seen.",
  async run(context) {
    const names = context.store.unseenSequences;
    if (names.length === 0) throw new UserError("the profile has no Unseen-Sequence");
    await context.runLine(`mark -toggle ${names.map((name) => `-sequence ${quoteWord(name)}`).join(" ")}`);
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
  async run(context, args) {
    const { open } = context.reader;
    const question = new ChoicePrompt("Sort by: ", (typed) => fuzzyMatches(ORDER_KEYS, typed), true);
    const key = args.words[0] ?? (await context.prompt(question));
    if (key !== undefined) await open.arrange({ ...open.order, key: oneOf(ORDER_KEYS, key) }, context.pacer);
  },
});

export const fold = defineReaderCommand({
  summary: "Fold or unfold the long quotes of the open message, or else the thread under the cursor.",
  switches: { all: { help: "every thread" } },
  async run({ reader: { open, message }, pacer }, args) {
    if (message && !args.flag("all")) return message.foldQuotes();
    if (!open.order.threaded) await open.arrange({ ...open.order, threaded: true }, pacer);
    if (args.flag("all")) open.list.toggleAllFolds();
    else open.list.toggleFold();
  },
});
