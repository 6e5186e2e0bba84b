import { constants, copyFileSync, existsSync, unlinkSync } from "node:fs";
import { basename } from "node:path";
import { attempt, UserError } from "../../base/errors.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { MessageFile } from "../../store/message.ts";
import { NumberSet } from "../../store/number-set.ts";
import { assertInPlace, numbersOf } from "../../store/reference.ts";
import { FLAGGED } from "../../store/sequences.ts";
import { Destinations } from "./destinations.ts";
import type { PinnedMessages } from "./pinned-messages.ts";
import { whileRefiling } from "./removal-log.ts";
import { type RemovalMethod, removerFor, runRemovalProgram } from "./removers.ts";
import { prepareRestore } from "./restoring.ts";
import {
  assertStillOpen,
  type ChangeSummary,
  currentNumbers,
  describeMessages,
  type FilingContext,
  locationIn,
  summaryText,
} from "./undo.ts";

interface RefileOptions {
  /** Keeps each message's number, or takes the next free one above it. */
  keepNumbers?: boolean;
  keepSequences?: boolean;
}

/**
 * One refile, which is one step for undo. No message leaves its folder until all of them are safe in
 * every destination. `copy` and `move` return what they did.
 */
export class Refile {
  private readonly destinations: Destinations;

  constructor(
    private readonly context: FilingContext,
    private readonly pinned: PinnedMessages,
    folders: readonly FolderFiles[],
    private readonly options: RefileOptions = {},
  ) {
    this.destinations = new Destinations(folders, pinned.folder.files?.path);
  }

  async copy(): Promise<string> {
    const { context, pinned, destinations } = this;
    await this.withRollback(() => this.file());
    await destinations.runHooks(context);
    const summary = {
      verb: "Copied",
      messages: describeMessages(numbersOf(pinned.messages)),
      detail: `to ${destinations}`,
    };
    context.undoSteps?.push({
      summary,
      revert: async (later) => {
        assertStillOpen(later, pinned.folder);
        const originals = await this.rollBackCopies(later);
        if (originals.size === 0) {
          throw new UserError(`the original is gone, so the copy in ${destinations} stays`);
        }
        return locationIn(pinned.folder, NumberSet.of(originals.values()).first);
      },
    });
    return summaryText(summary);
  }

  async move(method: RemovalMethod): Promise<string> {
    const { context, pinned, destinations } = this;
    const remover = removerFor(context, pinned, method);
    const restore = prepareRestore(pinned, remover);
    const summarize = (): ChangeSummary => ({
      verb: "Refiled",
      messages: describeMessages(remover.removed()),
      detail: `to ${destinations}`,
    });
    const flagged = this.options.keepSequences ? NumberSet.empty : pinned.sequences.get(FLAGGED);
    const all = pinned.messages.map(({ key }) => key);
    const ids = {
      all,
      filedBack: pinned.folder.backups ? all : [],
      losingFlag: pinned.messages.filter(({ number }) => flagged.has(number)).map(({ key }) => key),
    };
    try {
      await whileRefiling(context.store, pinned.folder.name, ids, () =>
        this.withRollback(async () => {
          await this.file();
          await destinations.runHooks(context, pinned.folder.files);
          await remover.remove("refile");
        }),
      );
    } finally {
      if (remover.removed().size > 0) {
        context.undoSteps?.push({
          summary: summarize(),
          async revert(later) {
            const { newNumbers, location } = await restore(later);
            await destinations.rollBack(later, newNumbers.keys(), NumberSet.of(newNumbers.values()));
            return location;
          },
        });
      }
    }
    return summaryText(summarize());
  }

  private async file(): Promise<void> {
    const { context, pinned, destinations, options } = this;
    const { folder, messages, sequences } = pinned;
    const { store, pacer } = context;
    for (const [done, message] of messages.entries()) {
      const { number } = message;
      assertInPlace(message);
      destinations.add(number, folder.message(number), options.keepNumbers ? number : undefined);
      if (pacer.due) await pacer.pause({ label: "Refiling", done, total: messages.length });
    }
    destinations.commit(
      options.keepSequences ? sequences : undefined,
      store.profile.words("Previous-Sequence"),
    );
  }

  private async withRollback(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      await this.rollBackCopies(this.context);
      throw error;
    }
  }

  /**
   * Removes the copy of each message that is still in its own folder. Returns those messages' current
   * numbers.
   */
  private async rollBackCopies(context: FilingContext): Promise<Map<number, number>> {
    const { pinned, destinations } = this;
    const originals = await currentNumbers(context, pinned.messages);
    await destinations.rollBack(context, originals.keys(), NumberSet.of(originals.values()));
    return originals;
  }
}

/** Refiles files that are in no folder, and removes them unless `method` is undefined. Returns a description. */
export async function refileFiles(
  context: FilingContext,
  paths: readonly string[],
  folders: readonly FolderFiles[],
  method: RemovalMethod | undefined,
): Promise<string> {
  const destinations = new Destinations(folders);
  const keysOfExisting = (): NumberSet =>
    NumberSet.of(paths.flatMap((path, key) => (existsSync(path) ? key : [])));
  try {
    for (const [key, path] of paths.entries()) destinations.add(key, new MessageFile(path));
    destinations.commit();
    await destinations.runHooks(context);
    if (method?.program) await runRemovalProgram(context, method, paths);
    else if (method) for (const path of new Set(paths)) attempt(`remove ${path}`, () => unlinkSync(path));
  } catch (error) {
    await destinations.rollBack(context, keysOfExisting());
    throw error;
  }

  const names = paths.map((path) => basename(path)).join(", ");
  const summary = { verb: "Refiled", messages: names, detail: `to ${destinations}` };
  context.undoSteps?.push({
    summary,
    async revert(later) {
      for (const [key, path] of paths.entries()) {
        const filed = await destinations.find(later, key);
        if (!filed) throw new UserError(`${basename(path)} is no longer in ${destinations}`);
        if (existsSync(path) && new MessageFile(path).readAll().equals(filed.readAll())) continue;
        attempt(`restore ${path}`, () => copyFileSync(filed.label, path, constants.COPYFILE_EXCL));
      }
      await destinations.rollBack(later, keysOfExisting());
      return undefined;
    },
  });
  return summaryText(summary);
}
