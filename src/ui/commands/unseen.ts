import { UserError } from "../../base/errors.ts";
import type { NumberSet } from "../../store/number-set.ts";
import type { ReaderContext } from "../context.ts";
import { defineReaderCommand } from "./command.ts";
import { threadUnderCursor } from "./list.ts";

/** Adds messages of any folders to the unseen sequences, or removes them, as one undo step. */
async function setUnseen(context: ReaderContext, entries: NumberSet, isUnseen: boolean): Promise<void> {
  const { reader, store, view } = context;
  const names = store.unseenSequences;
  const groups = reader.open.source.groupByFolder(entries);
  const [first] = groups;
  if (names.length === 0) throw new UserError("the profile has no Unseen-Sequence");
  if (!first) throw new UserError("there are no messages");
  const { changeSequences } = await import("../../mail/filing/sequence-changes.ts");
  const {
    describeMessages,
    mergeUndoSteps: joinSteps,
    summaryText,
  } = await import("../../mail/filing/undo.ts");
  const messages = describeMessages(groups.length > 1 ? entries : first.numbers);
  const summary = { verb: "Marked", messages, detail: isUnseen ? "as unseen" : "as read" };
  const firstStep = reader.undoSteps.length;
  for (const { folder, numbers } of groups) view.assertUnchanged(numbers, folder);
  try {
    for (const { folder, numbers } of groups) {
      await changeSequences(context, folder, (sequences) => {
        for (const name of names) sequences[isUnseen ? "add" : "remove"](name, numbers);
        return summary;
      });
    }
  } finally {
    joinSteps(reader.undoSteps, firstStep, summary);
  }
  context.say(`${summaryText(summary)}.`);
}

export const toggleUnseen = defineReaderCommand({
  summary: "Mark the message, or the selection, as read if any of it is unseen, and otherwise as unseen.",
  run(context) {
    const { open } = context.reader;
    const { chosen } = open.list;
    open.readSequences();
    return setUnseen(context, chosen, chosen.intersect(open.unseen).size === 0);
  },
});

export const markRead = defineReaderCommand({
  summary: "Mark the message, or the selection, as read.",
  switches: { thread: { help: "the whole thread under the cursor" } },
  async run(context, args) {
    const { list } = context.reader.open;
    await setUnseen(context, args.flag("thread") ? await threadUnderCursor(context) : list.chosen, false);
  },
});
