// MH's commands work in one folder. In a list that spans folders, these run once in each, as one step.
import type { Arguments } from "../../commands/core/arguments.ts";
import type { Command } from "../../commands/core/command.ts";
import type { CommandContext } from "../../commands/core/context.ts";
import { readerView, selectInFolders } from "../../commands/core/selection.ts";
import type { View } from "../../commands/core/view.ts";
import { describeMessages, joinSteps } from "../../mail/filing/undo.ts";
import type { Part } from "../../mail/lists/source.ts";
import { assertInPlace, referToFile } from "../../store/reference.ts";

/** Which of the chosen messages a command is given. */
type Narrowing = (parts: readonly Part[], args: Arguments, context: CommandContext) => readonly Part[];

const everything: Narrowing = (parts) => parts;

/** A toggle must go the same way in every folder: it adds if any message lacks the mark. */
const oneWay: Narrowing = (parts, args) => {
  if (!args.flag("toggle")) return parts;
  const lacks = ({ folder, numbers }: Part): boolean =>
    numbers.minus(folder.sequences().unionOf(args.texts("sequence"))).size > 0;
  return parts.some(lacks) ? parts.filter(lacks) : parts;
};

const notThereYet: Narrowing = (parts, args, { store }) => {
  const paths = args.folders.map((name) => store.folderPath(name));
  const elsewhere = parts.filter(({ folder }) => !paths.includes(folder.path));
  return elsewhere.length > 0 ? elsewhere : parts;
};

const NARROWINGS: Readonly<Record<string, Narrowing>> = {
  anno: everything,
  mark: oneWay,
  mhstore: everything,
  refile: notThereYet,
  rmm: everything,
};

/** The context of a command that sees only `part`, as the selection in an open folder. */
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

/** What was said of the first folder's messages, reworded for all of them. */
function sayOfAll(text: string, done: readonly Part[]): string {
  const [first] = done;
  if (!first) return text;
  const own = describeMessages(first.numbers);
  const total = done.reduce((sum, { numbers }) => sum + numbers.size, 0);
  const all =
    done.length > 1 ? `${total} messages of ${done.length} folders` : `${own} of +${first.folder.name}`;
  return text.replace(own, () => all);
}

/** Runs a command on each part in turn. What it does is announced once, and undone as one step. */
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
    joinSteps(undoSteps, firstStep, sayOfAll(undoSteps[firstStep]?.description ?? "", done));
    if (announced[0]) view.announce(sayOfAll(announced[0], done));
  }
}

function namesItsOwnMessages(name: string, args: Arguments): boolean {
  const namesSource = name === "refile" ? args.last("src", "draft") : args.folder;
  return args.words.length > 0 || namesSource !== undefined || args.last("file") !== undefined;
}

export function acrossFolders(name: string, command: Command): Command {
  const narrow = NARROWINGS[name];
  if (!narrow) return command;
  return {
    ...command,
    async run(context, args) {
      const view = readerView(context);
      if (!view?.parts || namesItsOwnMessages(name, args)) return (await command.run(context, args)) ?? 0;
      const parts = narrow(selectInFolders(context, undefined, []), args, context);
      await runInEach(context, view, parts, (inFolder) => command.run(inFolder, args));
      return 0;
    },
  };
}
