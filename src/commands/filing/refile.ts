import { UserError } from "../../base/errors.ts";
import { MhFolder } from "../../store/mh-folder.ts";
import { NumberSet } from "../../store/number-set.ts";
import { assertInPlace, type Tracked, track } from "../../store/tracking.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, recordUse, type Selection, selectMessages } from "../core/selection.ts";
import { Destinations } from "./destinations.ts";
import { preparePuttingBack } from "./putting-back.ts";
import { refileFiles } from "./refile-files.ts";
import { REMOVAL_SWITCHES, removerFor } from "./removers.ts";
import { assertStillOpen, describeMessages, numbersNow, returnTo } from "./undoable.ts";

/** One refile. No message leaves its folder until all of them are safe in every destination. */
class Refile {
  constructor(
    private readonly context: CommandContext,
    private readonly args: Arguments,
    private readonly selection: Selection,
    private readonly messages: readonly Tracked[],
    private readonly destinations: Destinations,
  ) {}

  async copy(): Promise<string> {
    const { context, selection, destinations } = this;
    await this.withdrawingOnFailure(() => this.file(selection.numbers.last));
    const description = `Copied ${describeMessages(selection.numbers)} to ${destinations}`;
    context.undoSteps?.push({
      description,
      revert: async (later) => {
        assertStillOpen(later, selection.folder);
        const originals = await this.withdrawCopies(later);
        if (originals.size === 0)
          throw new UserError(`the original is gone, so the copy in ${destinations} stays`);
        returnTo(later, selection.folder, NumberSet.of(originals.values()).first);
      },
    });
    return description;
  }

  async move(): Promise<string> {
    const { context, args, selection, messages, destinations } = this;
    const { folder, numbers } = selection;
    const remover = removerFor(context, folder, messages, args);
    const putBack = preparePuttingBack(selection, remover);
    const describe = (): string => `Refiled ${describeMessages(remover.removed())} to ${destinations}`;
    try {
      await this.withdrawingOnFailure(async () => {
        await this.file(numbers.size < folder.numbers().size ? numbers.last : undefined);
        await remover.remove();
      });
    } finally {
      if (remover.removed().size > 0) {
        context.undoSteps?.push({
          description: describe(),
          revert: async (later) => destinations.withdraw(later, await putBack(later)),
        });
      }
    }
    return describe();
  }

  private async file(newCurrent: number | undefined): Promise<void> {
    const { context, args, selection, messages, destinations } = this;
    const { folder, sequences } = selection;
    const { store, pacer } = context;
    const preserve = args.flag("preserve");
    for (const [done, message] of messages.entries()) {
      assertInPlace(folder, message);
      destinations.add(message.number, folder.message(message.number), preserve ? message.number : undefined);
      if (pacer.due) await pacer.pause({ label: "Refiling", done, total: messages.length });
    }
    const retained = args.flag("retainsequences") ? sequences : undefined;
    destinations.finish(retained, store.profile.words("Previous-Sequence"));
    recordUse(context, selection, { current: newCurrent });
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
  private async withdrawCopies(context: CommandContext): Promise<Map<number, number>> {
    const originals = await numbersNow(context, this.selection.folder, this.messages);
    await this.destinations.withdraw(context, NumberSet.of(originals.keys()));
    return originals;
  }
}

async function refileMessages(context: CommandContext, args: Arguments): Promise<void> {
  const [source, rival] = args.texts("src");
  if (rival !== undefined) throw new UserError("only one source folder at a time!");
  const folder = chooseFolder(context, source);
  const selection = selectMessages(context, folder, args.words, "cur");
  // A Maildir, or a packed file that cannot be rewritten, can only be copied from.
  const copies = args.flag("link") || (folder.readOnly && !(folder instanceof MhFolder));
  if (!copies && folder instanceof MhFolder) folder.assertWritable();
  const messages = await track(folder, selection.numbers, context.pacer);
  const destinations = await Destinations.open(context, args.folders, folder.path);
  const refile = new Refile(context, args, selection, messages, destinations);
  const description = await (copies ? refile.copy() : refile.move());
  if (context.view) context.view.announce(`${description}.`);
  else if (copies && !args.flag("link")) context.warn(`${folder.name} is read-only, so it keeps its copy`);
}

export const refile = defineCommand({
  summary: "Move messages to other folders.",
  usage: "[msgs] +folder ...",
  switches: {
    draft: { help: "file the current draft" },
    link: { negatable: true, help: "leave the messages in their folder too" },
    preserve: { negatable: true, help: "keep each message's number, or take the next free one above it" },
    retainsequences: { negatable: true, help: "keep the messages in their sequences" },
    src: { argument: "+folder", completes: "folder", help: "the folder that the messages are in" },
    file: {
      argument: "file",
      completes: "file",
      help: "file a message that is in no folder; may be repeated",
    },
    ...REMOVAL_SWITCHES,
  },
  async run(context, args) {
    if (args.folders.length === 0) throw new UserError("no folder specified");
    if (!args.last("file", "draft")) return refileMessages(context, args);
    if (args.words.length > 0 || args.last("src"))
      throw new UserError("use -file or some messages, not both");
    return refileFiles(context, args);
  },
});
