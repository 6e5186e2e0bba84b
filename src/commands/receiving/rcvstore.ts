import { UserError } from "../../base/errors.ts";
import { assertSequenceName } from "../../store/message-spec.ts";
import type { MhFolder } from "../../store/mh-folder.ts";
import { type Command, defineCommand } from "../core/command.ts";

/** The new message's number; undefined if the input is empty. */
async function storeInput(folder: MhFolder, input: AsyncIterable<Buffer>): Promise<number | undefined> {
  const staged = folder.stage();
  try {
    let size = 0;
    for await (const chunk of input) {
      staged.write(chunk);
      size += chunk.length;
    }
    return size > 0 ? folder.commit(staged) : undefined;
  } finally {
    staged.discard();
  }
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

    const folder = store.ensureFolder(given);
    const number = await storeInput(folder, context.input());
    if (number === undefined) return context.warn("empty file");
    const isPublic = args.flag("public");
    const unseen = args.flag("unseen") === false ? [] : store.unseenSequences;
    if (names.length + unseen.length === 0) return;
    folder.updateSequences((sequences) => {
      for (const name of names) {
        if (args.flag("zero")) sequences.set(name, []);
        sequences.add(name, [number], isPublic === undefined ? undefined : !isPublic);
      }
      for (const name of unseen) sequences.add(name, [number]);
    });
  },
});
