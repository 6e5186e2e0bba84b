// The ways in which rmm and refile take messages out of a folder.
import { Cancelled, explain, UserError } from "../../base/errors.ts";
import { commandLineOf } from "../../profile/program-entry.ts";
import type { Folder } from "../../store/folder.ts";
import { MhFolder } from "../../store/mh-folder.ts";
import { NumberSet } from "../../store/number-set.ts";
import { PackedFolder } from "../../store/packed/packed-folder.ts";
import { Removal } from "../../store/removal.ts";
import { assertInPlace, isInPlace, type Tracked } from "../../store/tracking.ts";
import type { Arguments } from "../core/arguments.ts";
import type { Switch } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { readerView } from "../core/selection.ts";
import { unstoppable } from "./undoable.ts";

/** Far below any system's limit on the length of a command. */
const MAX_PROGRAM_ARGUMENTS = 4000;

export const REMOVAL_SWITCHES = {
  unlink: { negatable: true, help: "remove the files, rather than rename them with a comma" },
  rmmproc: {
    argument: "program",
    negatable: true,
    completes: "file",
    help: "have a program remove the files",
  },
} satisfies Record<string, Switch>;

export interface Remover {
  /** If it fails or is stopped, some of the messages may have gone. */
  remove(): Promise<void>;
  removed(): NumberSet;
  /** Returns the number that each restored message has now, by the one that it had. */
  restore(context: CommandContext): Promise<Map<number, number>>;
}

export function removalProgram({ store }: CommandContext, args: Arguments): string | undefined {
  return (args.last("rmmproc") ? args.text("rmmproc") : store.profile.get("rmmproc")) || undefined;
}

export async function runRemovalProgram(
  context: CommandContext,
  program: string,
  files: string[],
  cwd?: string,
): Promise<void> {
  const { runForOutput, runOnTerminal } = await import("../../mail/programs.ts");
  // Lending the terminal would make the reader's screen flash at every delete.
  const run = readerView(context) ? runForOutput : runOnTerminal;
  const { failure } = await run(context, commandLineOf(program, files), { cwd });
  if (failure) throw new UserError(`rmmproc ${program} ${failure}`);
}

async function removeByProgram(context: CommandContext, removal: Removal, program: string): Promise<void> {
  const { store } = context;
  const { folder, messages, removed } = removal;
  const current = store.currentFolderName();
  try {
    // The program is often refile, which looks for the numbers in the current folder.
    store.setCurrentFolder(folder.name);
    for (let start = 0; start < messages.length; start += MAX_PROGRAM_ARGUMENTS) {
      const batch = messages.slice(start, start + MAX_PROGRAM_ARGUMENTS);
      for (const message of batch) assertInPlace(folder, message);
      try {
        await runRemovalProgram(
          context,
          program,
          batch.map(({ number }) => `${number}`),
          folder.path,
        );
      } finally {
        removed.push(...batch.filter((message) => !isInPlace(folder, message)));
      }
    }
  } finally {
    store.setCurrentFolder(current);
    folder.refresh();
    // Saving the sequences drops the messages that are gone.
    folder.updateSequences(() => {});
  }
}

/** With no room to keep the messages for undo, they can still be deleted, to make room. */
async function keepForUndo(
  context: CommandContext,
  removal: Removal,
  byProgram: boolean,
  isFinal: boolean,
): Promise<void> {
  try {
    await removal.keep(byProgram, context.pacer);
  } catch (error) {
    const cause = explain(error);
    if (cause === undefined || error instanceof Cancelled) throw error;
    if (!isFinal || !context.interactive) return;
    if (!(await context.confirm(`This cannot be undone (${cause}). Go on?`))) throw new Cancelled();
  }
}

function mhRemover(context: CommandContext, removal: Removal, args: Arguments): Remover {
  const program = removalProgram(context, args);
  const unlink = args.flag("unlink") ?? false;
  return {
    async remove() {
      const byProgram = program !== undefined;
      if (context.undoSteps) await keepForUndo(context, removal, byProgram, byProgram || unlink);
      await (byProgram ? removeByProgram(context, removal, program) : removal.remove(unlink, context.pacer));
    },
    removed: () => NumberSet.of(removal.removed.map(({ number }) => number)),
    restore: (later) => removal.restore(unstoppable(later)),
  };
}

function packedRemover(folder: PackedFolder, messages: readonly Tracked[]): Remover {
  const numbers = NumberSet.of(messages.map(({ number }) => number));
  return {
    remove: async () => folder.remove(numbers),
    removed: () => numbers.intersect(folder.removed),
    async restore() {
      folder.restore(numbers);
      return new Map(numbers.toArray().map((number) => [number, number]));
    },
  };
}

/** Changes nothing yet, and throws if the folder is read-only. */
export function removerFor(
  context: CommandContext,
  folder: Folder,
  messages: readonly Tracked[],
  args: Arguments,
): Remover {
  if (folder instanceof MhFolder) {
    folder.assertWritable();
    return mhRemover(context, new Removal(folder, messages), args);
  }
  if (folder instanceof PackedFolder && !folder.readOnly) return packedRemover(folder, messages);
  throw new UserError(`${folder.name} is read-only`);
}
