import { UserError } from "../../base/errors.ts";
import { deliverOne } from "../../store/delivery.ts";
import { assertSequenceName } from "../../store/message-spec.ts";
import type { NumberSet } from "../../store/number-set.ts";
import type { Sequences } from "../../store/sequences.ts";
import { type Command, defineCommand } from "../core/command.ts";

/** The same chunks; undefined if there are none. */
async function unlessEmpty(input: AsyncIterable<Buffer>): Promise<AsyncIterable<Buffer> | undefined> {
  const chunks = input[Symbol.asyncIterator]();
  let first = await chunks.next();
  while (!first.done && first.value.length === 0) first = await chunks.next();
  if (first.done) return undefined;
  return (async function* () {
    yield first.value;
    yield* { [Symbol.asyncIterator]: () => chunks };
  })();
}

export const rcvstore: Command = defineCommand({
  summary: "Store the message on standard input in a folder.",
  usage: "[+folder]",
  completes: "folder",
  switches: {
    create: { negatable: true, help: "make the folder if it does not exist (the default)" },
    unseen: { negatable: true, help: "add the message to the unseen sequences (the default)" },
    public: { negatable: true, help: "keep the -sequence in the folder, not in the context" },
    zero: { negatable: true, help: "empty the -sequence first" },
    sequence: { argument: "name", completes: "sequence", help: "add the message to this sequence too" },
  },
  async run(context, args) {
    const { store } = context;
    if (args.words.length > 0) throw new UserError("usage: rcvstore [+folder] [switches]");
    const names = args.texts("sequence");
    for (const name of names) assertSequenceName(name);
    const given = args.folder ?? `+${store.inboxName}`;
    if (args.flag("create") === false && !store.hasFolder(given)) {
      throw new UserError(`folder ${store.folderPath(given)} doesn't exist`);
    }

    store.ensureFolder(given);
    const content = await unlessEmpty(context.input());
    if (!content) return context.warn("empty file");
    const isPublic = args.flag("public");
    const addToSequences = (sequences: Sequences, numbers: NumberSet): void => {
      for (const name of names) {
        if (args.flag("zero")) sequences.set(name, []);
        sequences.add(name, numbers, isPublic === undefined ? undefined : !isPublic);
      }
    };
    await deliverOne(context, {
      folder: given,
      addToSequences,
      content,
      seen: args.flag("unseen") === false,
    });
  },
});
