// Putting the messages of a digest in its folder.

import { holdingSignals } from "../../base/signals.ts";
import type { MailContext } from "../../store/context.ts";
import { Delivery } from "../../store/delivery.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { runHookForEach } from "../../store/hooks.ts";
import { type MessageRef, referToFile } from "../../store/reference.ts";
import type { Digest } from "./digest.ts";
import { Removal } from "./removal.ts";
import { logRemoval } from "./removal-log.ts";
import { renumberMessages } from "./renumbering.ts";
import { uncancellable } from "./undo.ts";

/** Adds messages at the end, all or none, each in the sequences of the digest that they come from. */
export async function addFromDigest(
  context: MailContext,
  folder: FolderFiles,
  digest: number,
  messages: readonly Buffer[],
): Promise<number[]> {
  const { pacer } = context;
  const delivery = new Delivery(folder);
  const added: number[] = [];
  try {
    for (const content of messages) {
      const staged = await delivery.stage([content]);
      await delivery.flush();
      added.push(delivery.publish(staged));
      if (pacer.due) await pacer.pause({ label: "Bursting", done: added.length, total: messages.length });
    }
    delivery.commit((sequences) => {
      for (const [name, { members }] of sequences.byName) {
        if (name !== "cur" && members.has(digest)) sequences.add(name, added);
      }
    });
  } catch (error) {
    delivery.discard();
    const files = added.map((number) => referToFile(folder, number));
    await new Removal(context.store, folder, files).remove(true, uncancellable(context).pacer);
    throw error;
  }
  await runHookForEach(context, "add", folder, added);
  return added;
}

/**
 * Puts the messages right after the digest, whose table of contents takes its place. Returns their numbers,
 * and the new numbers of the messages that made room. Esc and Ctrl-C wait for it to finish.
 */
export function burstInPlace(
  context: MailContext,
  folder: FolderFiles,
  original: MessageRef,
  { contents, messages }: Digest,
): Promise<{ numbers: number[]; moved: Map<number, number> }> {
  return holdingSignals("until the end", async () => {
    const uninterruptible = uncancellable(context);
    const followers = folder
      .numbers()
      .between(original.number + 1, Number.POSITIVE_INFINITY)
      .toArray();
    const added = await addFromDigest(
      uninterruptible,
      folder,
      original.number,
      contents ? [contents, ...messages] : messages,
    );
    if (contents) {
      await runHookForEach(uninterruptible, "del", folder, [original.number]);
      logRemoval(context.store, folder.name, [original.key]);
      await new Removal(context.store, folder, [original]).remove(false, uninterruptible.pacer);
    }
    const first = original.number + (contents ? 0 : 1);
    const moved = new Map(followers.reverse().map((number) => [number, number + messages.length]));
    const placed = added.map((number, index): [number, number] => [number, first + index]);
    await renumberMessages(uninterruptible, folder, new Map([...placed, ...moved]));
    return { numbers: messages.map((_, index) => original.number + 1 + index), moved };
  });
}
