import { UserError } from "../../base/errors.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { NumberSet } from "../../store/number-set.ts";
import { assertInPlace, numbersOf } from "../../store/reference.ts";
import type { Chosen } from "./chosen.ts";
import { Destinations } from "./destinations.ts";
import { preparePuttingBack } from "./putting-back.ts";
import { type RemovalMethod, removerFor } from "./removers.ts";
import {
  assertStillOpen,
  type ChangeSummary,
  describeMessages,
  type FilingContext,
  numbersNow,
  placeIn,
  summaryText,
} from "./undo.ts";

export interface RefileOptions {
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
    private readonly chosen: Chosen,
    folders: readonly FolderFiles[],
    private readonly options: RefileOptions = {},
  ) {
    this.destinations = new Destinations(folders, chosen.folder.path);
  }

  async copy(): Promise<string> {
    const { context, chosen, destinations } = this;
    await this.withdrawingOnFailure(() => this.file());
    await destinations.announce(context);
    const summary = {
      verb: "Copied",
      messages: describeMessages(numbersOf(chosen.messages)),
      detail: `to ${destinations}`,
    };
    context.undoSteps?.push({
      summary,
      revert: async (later) => {
        assertStillOpen(later, chosen.folder);
        const originals = await this.withdrawCopies(later);
        if (originals.size === 0) {
          throw new UserError(`the original is gone, so the copy in ${destinations} stays`);
        }
        return placeIn(chosen.folder, NumberSet.of(originals.values()).first);
      },
    });
    return summaryText(summary);
  }

  async move(method: RemovalMethod): Promise<string> {
    const { context, chosen, destinations } = this;
    const remover = removerFor(context, chosen, method);
    const putBack = preparePuttingBack(chosen, remover);
    const summarize = (): ChangeSummary => ({
      verb: "Refiled",
      messages: describeMessages(remover.removed()),
      detail: `to ${destinations}`,
    });
    try {
      await this.withdrawingOnFailure(async () => {
        await this.file();
        await destinations.announce(context, chosen.folder.files);
        await remover.remove();
      });
    } finally {
      if (remover.removed().size > 0) {
        context.undoSteps?.push({
          summary: summarize(),
          async revert(later) {
            const { newNumbers, place } = await putBack(later);
            await destinations.withdraw(later, newNumbers.keys(), NumberSet.of(newNumbers.values()));
            return place;
          },
        });
      }
    }
    return summaryText(summarize());
  }

  private async file(): Promise<void> {
    const { context, chosen, destinations, options } = this;
    const { folder, messages, sequences } = chosen;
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

  private async withdrawingOnFailure(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      await this.withdrawCopies(this.context);
      throw error;
    }
  }

  /** Takes back the copy of each message that is still in its own folder, and returns where those are. */
  private async withdrawCopies(context: FilingContext): Promise<Map<number, number>> {
    const { chosen, destinations } = this;
    const originals = await numbersNow(context, chosen.messages);
    await destinations.withdraw(context, originals.keys(), NumberSet.of(originals.values()));
    return originals;
  }
}
