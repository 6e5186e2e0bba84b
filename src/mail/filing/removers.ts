// The ways in which deleting and refiling take messages out of a folder.
import { Cancelled, explainUnlessCancelled, UserError } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import type { MailContext } from "../../store/context.ts";
import type { ReversibleRemovals } from "../../store/folder.ts";
import { runHookForEach } from "../../store/hooks.ts";
import type { NumberSet } from "../../store/number-set.ts";
import { assertInPlace, isInPlace, numbersOf } from "../../store/reference.ts";
import { commandLineOf } from "../../system/command-line.ts";
import type { PinnedMessages } from "./pinned-messages.ts";
import { Removal } from "./removal.ts";
import { logRemoval } from "./removal-log.ts";
import type { FilingContext } from "./undo.ts";

/** Far below any system's limit on the length of a command. */
const MAX_PROGRAM_ARGUMENTS = 4000;

/** By default a message is renamed with a comma. */
export interface RemovalMethod {
  unlink?: boolean;
  /** An rmmproc, which does the removing. */
  program?: string;
  /** Whether that program gets the terminal. */
  onTerminal?: boolean;
}

export interface Remover {
  /** After an error, some may have gone. As in nmh, the del-hook is not run where an rmmproc is. */
  remove(reason: "delete" | "refile"): Promise<void>;
  removed(): NumberSet;
  /** Returns the number that each restored message has now, by the one that it had. */
  restore(pacer: Pacer): Promise<Map<number, number>>;
}

export async function runRemovalProgram(
  context: MailContext,
  { program = "", onTerminal }: RemovalMethod,
  files: readonly string[],
  cwd?: string,
): Promise<void> {
  const { runForOutput, runOnTerminal } = await import("../../system/programs.ts");
  const run = onTerminal ? runOnTerminal : runForOutput;
  const { failure } = await run(context, commandLineOf(program, files), { cwd });
  if (failure) throw new UserError(`rmmproc ${program} ${failure}`);
}

async function removeByProgram(context: MailContext, removal: Removal, method: RemovalMethod): Promise<void> {
  const { store } = context;
  const { folder, messages, removed } = removal;
  const current = store.currentFolderName();
  try {
    // The program is often refile, which looks for the numbers in the current folder.
    store.setCurrentFolder(folder.name);
    for (let start = 0; start < messages.length; start += MAX_PROGRAM_ARGUMENTS) {
      const batch = messages.slice(start, start + MAX_PROGRAM_ARGUMENTS);
      for (const message of batch) assertInPlace(message);
      try {
        await runRemovalProgram(
          context,
          method,
          batch.map(({ number }) => `${number}`),
          folder.path,
        );
      } finally {
        removed.push(...batch.filter((message) => !isInPlace(message)));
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
  context: MailContext,
  removal: Removal,
  byProgram: boolean,
  isFinal: boolean,
): Promise<void> {
  try {
    await removal.keep(byProgram, context.pacer);
  } catch (error) {
    const cause = explainUnlessCancelled(error);
    if (!isFinal || !context.interactive) return;
    if (!(await context.confirm(`This cannot be undone (${cause}). Go on?`))) throw new Cancelled();
  }
}

function fileRemover(context: FilingContext, removal: Removal, method: RemovalMethod): Remover {
  const { folder, messages } = removal;
  const { unlink = false } = method;
  const byProgram = method.program !== undefined;
  return {
    async remove(reason) {
      if (context.undoSteps) await keepForUndo(context, removal, byProgram, byProgram || unlink);
      logRemoval(
        context.store,
        folder.name,
        messages.map(({ key }) => key),
      );
      if (byProgram) return removeByProgram(context, removal, method);
      if (reason === "delete") await runHookForEach(context, "del", folder, numbersOf(messages));
      try {
        await removal.remove(unlink, context.pacer);
      } finally {
        removal.logBackups(reason === "delete" ? "deleted" : "leftover");
      }
    },
    removed: () => numbersOf(removal.removed),
    restore: (pacer) => removal.restore(pacer),
  };
}

function memoryRemover(pending: ReversibleRemovals, numbers: NumberSet): Remover {
  return {
    remove: async () => pending.remove(numbers),
    removed: () => numbers.intersect(pending.removed),
    async restore() {
      pending.restore(numbers);
      return new Map(numbers.toArray().map((number) => [number, number]));
    },
  };
}

/** Changes nothing yet, and throws if the folder is read-only. */
export function removerFor(
  context: FilingContext,
  { folder, messages }: PinnedMessages,
  method: RemovalMethod,
): Remover {
  const { files, pending = folder.backups } = folder;
  files?.assertWritable();
  if (files) return fileRemover(context, new Removal(context.store, files, messages), method);
  if (pending && !folder.readOnly) return memoryRemover(pending, numbersOf(messages));
  throw new UserError(`${folder.name} is read-only`);
}
