// Adding messages to a folder. Everything that does so goes through `Delivery`.
import { lstatSync, statSync } from "node:fs";
import { attempt } from "../base/errors.ts";
import type { Pacer, Progress } from "../base/pacer.ts";
import { cannotLink, linkUnlessTaken, moveUnlessTaken } from "../system/links.ts";
import { StagedFile, syncDirectory } from "../system/staged-file.ts";
import type { MailContext } from "./context.ts";
import type { FolderFiles } from "./folder.ts";
import { runHookForEach } from "./hooks.ts";
import type { MailStore } from "./mail-store.ts";
import { MessageFile, type StoredMessage } from "./message.ts";
import { NumberSet } from "./number-set.ts";
import { FLAGGED, type Sequences } from "./sequences.ts";

/** A message's bytes, with LF line ends. */
export type MessageContent = Iterable<Buffer> | AsyncIterable<Buffer>;

export interface DeliveredMessage {
  number: number;
  seen: boolean;
  flagged: boolean;
}

/** A durable, hidden copy of a message, with its mtime. A file keeps its own mode, as a link would. */
export function stageCopy(message: StoredMessage, folder: FolderFiles): StagedFile {
  const content = message.readAll();
  const { modifiedMs } = message.stat();
  const ownMode = message instanceof MessageFile ? statSync(message.label).mode & 0o777 : undefined;
  const staged = new StagedFile(folder.path, ownMode ?? folder.messageMode);
  staged.write(content);
  staged.setModified(new Date(modifiedMs));
  staged.finish();
  return staged;
}

/**
 * Delivers a batch of messages to one folder, so that no program ever sees part of a message:
 *
 * 1. `stage` writes each message under a hidden name.
 * 2. `flush` makes their content durable.
 * 3. `publish` gives each a number. `link`, `copy` and `write` each do all three for one message.
 * 4. `commit` updates the sequences and makes the numbers durable. Only then may the originals be removed.
 *
 * The steps are separate so that a caller can record its progress between them. It also runs the hooks.
 * Wherever a number is given out, `from` asks for the first free one from there, instead of one at the end.
 */
export class Delivery {
  private readonly unpublished = new Set<StagedFile>();
  private readonly uncommitted: number[] = [];

  constructor(readonly folder: FolderFiles) {}

  async stage(
    content: MessageContent,
    { modified, pacing }: { modified?: Date; pacing?: { pacer: Pacer; progress: Progress } } = {},
  ): Promise<StagedFile> {
    const staged = new StagedFile(this.folder.path, this.folder.messageMode);
    try {
      for await (const chunk of content) {
        staged.write(chunk);
        if (pacing?.pacer.due) await pacing.pacer.pause(pacing.progress);
      }
      if (modified) staged.setModified(modified);
    } catch (error) {
      staged.discard();
      throw error;
    }
    this.unpublished.add(staged);
    return staged;
  }

  /** Files that are flushed together share the wait for the disk: on ext4 each then costs about a tenth. */
  async flush(): Promise<void> {
    const flushes = [...this.unpublished].map((staged) => staged.finishInBackground());
    // A file must not be discarded while it is being flushed, so a failure waits for the rest.
    await Promise.allSettled(flushes);
    await Promise.all(flushes);
  }

  publish(staged: StagedFile, from?: number): number {
    const number = attempt(`write in ${this.folder.path}`, () =>
      this.claim(moveUnlessTaken, staged.path, from),
    );
    this.unpublished.delete(staged);
    return number;
  }

  /** Undefined if the message cannot be hard-linked. */
  link(message: StoredMessage, from?: number): number | undefined {
    // A link to a relative symbolic link would point elsewhere from its new folder.
    if (!(message instanceof MessageFile) || !lstatSync(message.label).isFile()) return undefined;
    try {
      return this.claim(linkUnlessTaken, message.label, from);
    } catch (error) {
      if (cannotLink(error)) return undefined;
      throw error;
    }
  }

  copy(message: StoredMessage, from?: number): number {
    return this.publishOrDiscard(stageCopy(message, this.folder), from);
  }

  write(content: Uint8Array): number {
    const staged = new StagedFile(this.folder.path, this.folder.messageMode);
    staged.write(content);
    staged.finish();
    return this.publishOrDiscard(staged);
  }

  commit(addToSequences: (sequences: Sequences) => void): void {
    const { folder } = this;
    const numbers = NumberSet.of(this.uncommitted.splice(0));
    folder.updateSequences((sequences) => {
      // An earlier message with one of these numbers may have been removed but left in its sequences.
      sequences.forget(numbers);
      addToSequences(sequences);
    });
    attempt(`write in ${folder.path}`, () => syncDirectory(folder.path));
  }

  /** Removes staged messages: by default, all that have not been published. */
  discard(files: Iterable<StagedFile> = this.unpublished): void {
    for (const staged of files) {
      staged.discard();
      this.unpublished.delete(staged);
    }
  }

  private publishOrDiscard(staged: StagedFile, from?: number): number {
    try {
      return this.publish(staged, from);
    } finally {
      staged.discard();
    }
  }

  private claim(create: typeof linkUnlessTaken, source: string, from: number | undefined): number {
    const number = this.folder.claimNumber((path) => create(source, path), from);
    this.uncommitted.push(number);
    return number;
  }
}

export function addToUnseenAndFlagged(
  store: MailStore,
  sequences: Sequences,
  messages: readonly DeliveredMessage[],
): void {
  const unseen = NumberSet.of(messages.flatMap(({ number, seen }) => (seen ? [] : number)));
  const flagged = NumberSet.of(messages.flatMap(({ number, flagged }) => (flagged ? number : [])));
  for (const name of store.unseenSequences) sequences.add(name, unseen);
  sequences.add(FLAGGED, flagged);
}

/** Adds a message that is in memory, and returns its number. It cannot be stopped, and runs no hook. */
export function addMessage(
  folder: FolderFiles,
  content: Uint8Array,
  { becomesCurrent = false } = {},
): number {
  const delivery = new Delivery(folder);
  const number = delivery.write(content);
  delivery.commit((sequences) => {
    if (becomesCurrent) sequences.current = number;
  });
  return number;
}

interface SingleDelivery {
  /** With its `+`. It is created if it does not exist. */
  folder: string;
  content: MessageContent;
  seen?: boolean;
  /** Adds the message to further sequences, under the same lock as the unseen ones. */
  addToSequences?(sequences: Sequences, numbers: NumberSet): void;
}

/** Delivers a message as it is read, runs the add-hook, and returns its number. */
export async function deliverOne(context: MailContext, request: SingleDelivery): Promise<number> {
  const { store, pacer } = context;
  const { content, seen = false, addToSequences } = request;
  const delivery = new Delivery(store.ensureFolder(request.folder));
  try {
    const staged = await delivery.stage(content, {
      pacing: { pacer, progress: { label: "Storing", done: 0 } },
    });
    await delivery.flush();
    const number = delivery.publish(staged);
    delivery.commit((sequences) => {
      addToSequences?.(sequences, NumberSet.of([number]));
      addToUnseenAndFlagged(store, sequences, [{ number, seen, flagged: false }]);
    });
    await runHookForEach(context, "add", delivery.folder, [number]);
    return number;
  } finally {
    delivery.discard();
  }
}
