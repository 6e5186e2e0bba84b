import type { Command } from "../../commands/core/command.ts";
import type { CommandContext } from "../../commands/core/context.ts";
import { readerView, selectInFolders } from "../../commands/core/selection.ts";
import type { View } from "../../commands/core/view.ts";
import { describeMessages, joinSteps, summaryText } from "../../mail/filing/undo.ts";
import type { Part } from "../../mail/lists/source.ts";
import { assertInPlace, referToFile } from "../../store/reference.ts";

/** A context in which `group` is the open folder and the whole selection. */
function contextFor(
  context: CommandContext,
  whole: View,
  part: Part,
  announce: View["announce"],
): CommandContext {
  const { folder, numbers } = part;
  const references = numbers.toArray().map((number) => referToFile(folder, number));
  const view: View = Object.create(whole, {
    cursor: { value: numbers.first },
    selection: { value: numbers },
    parts: { value: undefined },
    assertUnchanged: { value: () => references.forEach(assertInPlace) },
    announce: { value: announce },
  });
  return { ...context, openFolder: folder, ...(context.view ? { view } : { hiddenView: view }) };
}

/** Such as "5 messages of 2 folders" or "407 of +inbox"; undefined for none. */
function describeAll(groups: readonly Part[]): string | undefined {
  const [first, second] = groups;
  if (!first) return undefined;
  if (!second) return `${describeMessages(first.numbers)} of +${first.folder.name}`;
  const total = groups.reduce((sum, { numbers }) => sum + numbers.size, 0);
  return `${total} messages of ${groups.length} folders`;
}

/** Runs a command in each folder in turn, with one announcement and one undo step. */
export async function runInEach(
  context: CommandContext,
  view: View,
  parts: readonly Part[],
  run: (inFolder: CommandContext, part: Part) => Promise<unknown>,
): Promise<void> {
  const { undoSteps = [] } = context;
  const firstStep = undoSteps.length;
  const announced: string[] = [];
  const done: Part[] = [];
  const turns = parts.map((part) => ({
    part,
    inFolder: contextFor(context, view, part, (text) => announced.push(text)),
  }));
  try {
    for (const { part, inFolder } of turns) {
      await run(inFolder, part);
      done.push(part);
    }
  } finally {
    const first = undoSteps[firstStep]?.summary;
    const summary = first && { ...first, messages: describeAll(done) ?? first.messages };
    if (summary) joinSteps(undoSteps, firstStep, summary);
    if (announced[0]) view.announce(summary ? `${summaryText(summary)}.` : announced[0]);
  }
}

/** Wraps a command that declares `acrossFolders`. Any other is returned as it is. */
export function acrossFolders(command: Command): Command {
  if (!command.acrossFolders) return command;
  const { namesSource, filter } = command.acrossFolders;
  return {
    ...command,
    async run(context, args) {
      const view = readerView(context);
      const namesMessages = args.words.length > 0 || (namesSource?.(args) ?? args.folder !== undefined);
      if (!view?.parts || namesMessages) return (await command.run(context, args)) ?? 0;
      const selections = selectInFolders(context, undefined, []);
      const parts = filter?.(selections, args, context) ?? selections;
      await runInEach(context, view, parts, (inFolder) => command.run(inFolder, args));
      return 0;
    },
  };
}
