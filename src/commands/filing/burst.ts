import { attempt } from "../../base/errors.ts";
import type { MhFolder } from "../../store/mh-folder.ts";
import { NumberSet } from "../../store/number-set.ts";
import { Removal } from "../../store/removal.ts";
import { renumber } from "../../store/renumber.ts";
import { type Tracked, track } from "../../store/tracking.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, recordUse, selectMessages } from "../core/selection.ts";
import { asMhFolder } from "../folders/pack.ts";
import { type Digest, splitMimeDigest, splitPlainDigest } from "./digest.ts";
import { unstoppable } from "./undoable.ts";

async function readDigest(
  context: CommandContext,
  folder: MhFolder,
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

/** Adds messages at the end, all or none, each in the sequences of the digest that they come from. */
async function addAll(
  context: CommandContext,
  folder: MhFolder,
  digest: number,
  messages: Buffer[],
): Promise<number[]> {
  const { pacer } = context;
  const added: number[] = [];
  try {
    for (const content of messages) {
      added.push(folder.add(content));
      if (pacer.due) await pacer.pause({ label: "Bursting", done: added.length, total: messages.length });
    }
    folder.updateSequences((sequences) => {
      sequences.forget(NumberSet.of(added));
      for (const [name, { members }] of sequences.byName) {
        if (name !== "cur" && members.has(digest)) sequences.add(name, added);
      }
    });
    return added;
  } catch (error) {
    const steady = unstoppable(context);
    await new Removal(folder, await track(folder, added, steady)).remove(true, steady);
    throw error;
  }
}

/** Puts the messages right after the digest, whose table of contents takes its place. Returns their numbers. */
async function burstInPlace(
  context: CommandContext,
  folder: MhFolder,
  original: Tracked,
  { contents, messages }: Digest,
  narrate: (line: string) => void,
): Promise<number[]> {
  const pacer = unstoppable(context);
  const followers = folder.numbers().between(original.number + 1, Number.POSITIVE_INFINITY);
  const added = await addAll(context, folder, original.number, contents ? [contents, ...messages] : messages);
  if (contents) await new Removal(folder, [original]).remove(false, pacer);
  const first = original.number + (contents ? 0 : 1);
  const newNumbers = new Map(added.map((number, index) => [number, first + index]));
  for (const number of followers.toArray().reverse()) {
    newNumbers.set(number, number + messages.length);
    narrate(`message ${number} becomes message ${number + messages.length}`);
  }
  await renumber(folder, newNumbers, pacer);
  return messages.map((_, index) => original.number + 1 + index);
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
    const folder = asMhFolder(chooseFolder(context, args.folder));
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
    for (const tracked of await track(folder, selection.numbers, context.pacer)) {
      const number = tracked.number + shift;
      digests.push(number);
      const digest = await readDigest(context, folder, number, args);
      const count = digest.messages.length;
      if (count === 0) {
        if (!args.flag("quiet")) context.warn(`message ${number} not in digest format`);
        continue;
      }
      narrate(`${count} message${count === 1 ? "" : "s"} exploded from digest ${number}`);
      const numbers = inPlace
        ? await burstInPlace(context, folder, { ...tracked, number }, digest, narrate)
        : await addAll(context, folder, number, digest.messages);
      for (let index = count; index > 0; index--) {
        narrate(`message ${index} of digest ${number} becomes message ${numbers[index - 1]}`);
      }
      results.push(numbers);
      if (inPlace) shift += count;
    }

    const extracted = results.flat();
    const current = inPlace ? digests[0] : extracted[0];
    recordUse(context, { ...selection, numbers: NumberSet.of([...digests, ...extracted]) }, { current });
    if (extracted.length === 0) return;
    context.view?.goTo(folder, current);
    context.view?.announce(`Burst into ${extracted.length} message${extracted.length === 1 ? "" : "s"}.`);
  },
});
