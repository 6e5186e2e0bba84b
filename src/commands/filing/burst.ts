import { attempt } from "../../base/errors.ts";
import { addFromDigest, burstInPlace } from "../../mail/filing/bursting.ts";
import { type Digest, splitMimeDigest, splitPlainDigest } from "../../mail/filing/digest.ts";
import { type Folder, filesOf } from "../../store/folder.ts";
import { NumberSet } from "../../store/number-set.ts";
import { referToAll, referToFile } from "../../store/reference.ts";
import { counted } from "../../text/plural.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, recordUse, selectMessages } from "../core/selection.ts";

async function readDigest(
  context: CommandContext,
  folder: Folder,
  number: number,
  args: Arguments,
): Promise<Digest> {
  const message = folder.message(number);
  const rule = args.last("mime", "automime");
  if (!rule?.negated) {
    const digest = await splitMimeDigest(message, context.pacer);
    if (digest.messages.length > 0 || rule?.name === "mime") return digest;
  }
  return splitPlainDigest(attempt(`read ${message.label}`, () => message.readAll()));
}

export const burst = defineCommand({
  summary: "Split digests and forwarded mail into messages.",
  usage: "[+folder] [msgs]",
  switches: {
    inplace: {
      negatable: true,
      help: "put the messages after the digest, and cut it to its table of contents",
    },
    mime: { negatable: true, help: "split only at MIME parts; -nomime splits only at lines of dashes" },
    automime: { help: "split at MIME parts if any hold messages, else at lines of dashes (the default)" },
    quiet: { negatable: true, help: "say nothing of messages that are not digests" },
    verbose: { negatable: true, help: "tell where each message goes" },
  },
  async run(context, args) {
    const folder = filesOf(chooseFolder(context, args.folder));
    folder.refresh();
    const selection = selectMessages(context, folder, args.words, "cur");
    folder.assertWritable();
    const inPlace = args.flag("inplace");
    const narrate = (line: string): void => {
      if (args.flag("verbose")) context.out.write(`${line}\n`);
    };
    const digests: number[] = [];
    const results: number[][] = [];
    /** How far the digests burst in place have pushed the later ones. */
    let shift = 0;
    for (const original of await referToAll(folder, selection.numbers, context.pacer, referToFile)) {
      const number = original.number + shift;
      digests.push(number);
      const digest = await readDigest(context, folder, number, args);
      const count = digest.messages.length;
      if (count === 0) {
        if (!args.flag("quiet")) context.warn(`message ${number} not in digest format`);
        continue;
      }
      narrate(`${counted(count, "message")} exploded from digest ${number}`);
      const { numbers, moved } = inPlace
        ? await burstInPlace(context, folder, { ...original, number }, digest)
        : { numbers: await addFromDigest(context, folder, number, digest.messages), moved: [] };
      for (const [from, to] of moved) narrate(`message ${from} becomes message ${to}`);
      for (let index = count; index > 0; index--) {
        narrate(`message ${index} of digest ${number} becomes message ${numbers[index - 1]}`);
      }
      results.push(numbers);
      if (inPlace) shift += count;
    }

    const extracted = results.flat();
    const status = results.length < digests.length ? 1 : 0;
    const current = inPlace ? digests[0] : extracted[0];
    recordUse(context, { ...selection, numbers: NumberSet.of([...digests, ...extracted]) }, { current });
    if (extracted.length === 0) return status;
    context.view?.goTo(folder, current);
    context.view?.announce(`Burst into ${counted(extracted.length, "message")}.`);
    return status;
  },
});
