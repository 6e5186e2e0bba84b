// An MH command works in one folder. In a list that spans folders, it runs once per folder.

import type { Command } from "../../commands/core/command.ts";
import type { CommandContext } from "../../commands/core/context.ts";
import { readerView, selectInFolders } from "../../commands/core/selection.ts";
import type { View } from "../../commands/core/view.ts";
import {
  type ChangeSummary,
  describeMessages,
  mergeUndoSteps,
  summaryText,
  type UndoStep,
} from "../../mail/filing/undo.ts";
import type { FolderMessages } from "../../mail/lists/source.ts";
import { assertInPlace, referToFile } from "../../store/reference.ts";
import { counted } from "../../text/plural.ts";

/** A context in which `group` is the open folder and the whole selection. */
function contextFor(
  context: CommandContext,
  outerView: View,
  group: FolderMessages,
  announce: View["announce"],
): CommandContext {
  const { folder, numbers } = group;
  const references = numbers.toArray().map((number) => referToFile(folder, number));
  const view: View = Object.create(outerView, {
    cursor: { value: numbers.first },
    selection: { value: numbers },
    selectionByFolder: { value: undefined },
    assertUnchanged: { value: () => references.forEach(assertInPlace) },
    announce: { value: announce },
  });
  return { ...context, openFolder: folder, ...(context.view ? { view } : { hiddenView: view }) };
}

/** Such as "5 messages of 2 folders" or "407 of +inbox"; undefined for none. */
function describeAll(groups: readonly FolderMessages[]): string | undefined {
  const [first, second] = groups;
  if (!first) return undefined;
  const total = groups.reduce((sum, { numbers }) => sum + numbers.size, 0);
  // Deleted mail has no numbers that mean anything to the user.
  if (first.folder.backups) return counted(total, "deleted message");
  if (!second) return `${describeMessages(first.numbers)} of +${first.folder.name}`;
  return `${total} messages of ${groups.length} folders`;
}

function summarize(steps: readonly UndoStep[], done: readonly FolderMessages[]): ChangeSummary | undefined {
  const first = steps[0]?.summary;
  const details = new Set(steps.flatMap(({ summary }) => summary.detail ?? []));
  const detail = details.size > 0 ? [...details].join(" and ") : undefined;
  return first && { verb: first.verb, messages: describeAll(done) ?? first.messages, detail };
}

/** Runs a command in each folder in turn, with one announcement and one undo step. */
export async function runInEachFolder(
  context: CommandContext,
  view: View,
  groups: readonly FolderMessages[],
  run: (inFolder: CommandContext, group: FolderMessages) => Promise<unknown>,
): Promise<void> {
  const { undoSteps = [] } = context;
  const firstStep = undoSteps.length;
  const done: FolderMessages[] = [];
  const runs = groups.map((group) => {
    const announced: string[] = [];
    return { group, announced, inFolder: contextFor(context, view, group, (text) => announced.push(text)) };
  });
  try {
    for (const { group, inFolder } of runs) {
      await run(inFolder, group);
      done.push(group);
    }
  } finally {
    const summary = summarize(undoSteps.slice(firstStep), done);
    if (summary) mergeUndoSteps(undoSteps, firstStep, summary);
    // A command first announces what it did, which the summary replaces, and then any remarks.
    const [outcome] = runs.flatMap(({ announced }) => announced);
    if (outcome) view.announce(summary ? `${summaryText(summary)}.` : outcome);
    for (const remark of new Set(runs.flatMap(({ announced }) => announced.slice(1)))) view.announce(remark);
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
      if (!view?.selectionByFolder || namesMessages) return (await command.run(context, args)) ?? 0;
      const selections = selectInFolders(context, undefined, []);
      const groups = filter?.(selections, args, context) ?? selections;
      await runInEachFolder(context, view, groups, (inFolder) => command.run(inFolder, args));
      return 0;
    },
  };
}
