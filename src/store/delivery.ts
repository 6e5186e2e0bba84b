import { attempt } from "../base/errors.ts";
import type { Pacer, Progress } from "../base/pacer.ts";
import { HeldMail, type Scope } from "../mail/inc/held-mail.ts";
import type { SourceNotes } from "../mail/inc/source-notes.ts";
import { type StagedFile, syncDirectory } from "../system/staged-file.ts";
import { contentHash } from "./content-hash.ts";
import type { MailContext } from "./context.ts";
import type { FolderFiles } from "./folder.ts";
import { runHookForEach } from "./hooks.ts";
import { Candidates } from "./locate.ts";
import { MessageFile } from "./message.ts";
import { NumberSet } from "./number-set.ts";
import { FLAGGED, type Sequences } from "./sequences.ts";

/** How often a long run brings the sequences up to date, so that a reader can show what has come. */
const CHECKPOINT_MS = 1000;
/** Flushed together, files share the disk's waits: on ext4 each then costs about a tenth. */
const FLUSH_TOGETHER = 64;

export interface Arrival {
  /** With LF line ends. */
  content: Iterable<Buffer> | AsyncIterable<Buffer>;
  progress: Progress;
  /** Whether it has been read elsewhere, and so stays out of the unseen sequences. */
  seen?: boolean;
  flagged?: boolean;
  modifiedMs?: number;
  /** Set if the source cannot tell whether it is new. It is not added if a copy is found there. */
  mayBeHeldIn?: Scope;
}

export interface DeliveryRequest {
  /** With its `+`. It is made when the first message comes. */
  folder: string;
  /** For a source that offers its mail again if a run is cut short. */
  notes?: SourceNotes;
  /** Puts new messages in further sequences, in the same step as in the usual ones. */
  mark?(sequences: Sequences, numbers: NumberSet): void;
  onDelivered?(folder: FolderFiles, number: number, seen: boolean): void;
  /** The source will not offer the messages delivered so far again. */
  onSettled?(): void;
}

/** A message that is written whole, but has no number yet or has not been reported. */
type Pending = { seen: boolean; flagged: boolean } & ({ staged: StagedFile } | { number: number });

interface Numbered {
  number: number;
  seen: boolean;
  flagged: boolean;
  /** False if a run that was cut short brought it. */
  isNew: boolean;
}

/**
 * One run of mail from a source into a folder. The source may let go of a message only after a
 * `checkpoint`. If the run is cut short, the next one recognises what this one left in the folder.
 */
export class Delivery {
  readonly pacer: Pacer;
  private folder: FolderFiles | undefined;
  /** Delivered by a run that was cut short. */
  private leftOver: Candidates | undefined;
  /** Whether the last message was one of those, so that more of them may follow. */
  private catchingUp = false;
  private held: HeldMail | undefined;
  /** Whether the context file says that a run is unfinished. */
  private noted = false;
  private readonly pending: Pending[] = [];
  /** Numbered, but not yet in their sequences. */
  private readonly unmarked: Numbered[] = [];
  private nextCheckpoint = Date.now() + CHECKPOINT_MS;

  constructor(
    private readonly context: MailContext,
    private readonly request: DeliveryRequest,
  ) {
    this.pacer = context.pacer;
  }

  get checkpointIsDue(): boolean {
    return Date.now() >= this.nextCheckpoint;
  }

  /** Runs a source's work. What it delivered joins the sequences even if it then fails. */
  async run(work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } finally {
      await this.checkpoint();
    }
    this.forgetRun();
  }

  async add(arrival: Arrival): Promise<void> {
    this.folder ??= this.openFolder();
    const { seen = false, flagged = false } = arrival;
    const staged = this.folder.stage();
    let isNew = false;
    try {
      await this.fill(staged, arrival);
      const { leftOver, isHeld } = await this.recognise(this.folder, staged, arrival);
      this.catchingUp = leftOver !== undefined;
      isNew = leftOver === undefined && !isHeld;
      if (leftOver !== undefined) this.pending.push({ number: leftOver, seen, flagged });
      if (isNew) this.pending.push({ staged, seen, flagged });
    } finally {
      if (!isNew) staged.discard();
    }
    if (this.pending.length >= FLUSH_TOGETHER) await this.publish(this.folder);
  }

  /** Makes all that was added durable, and puts it in its sequences. */
  async checkpoint(): Promise<void> {
    const { folder } = this;
    if (!folder) return;
    await this.publish(folder);
    attempt(`write in ${folder.path}`, () => syncDirectory(folder.path));
    const marked = this.unmarked.splice(0);
    this.nextCheckpoint = Date.now() + CHECKPOINT_MS;
    if (marked.length === 0) return;
    const those = (test: (message: Numbered) => boolean): NumberSet =>
      NumberSet.of(marked.filter(test).map(({ number }) => number));
    const all = those(() => true);
    folder.updateSequences((sequences) => {
      // A message that had one of these numbers may have been removed without its marks.
      sequences.forget(those(({ isNew }) => isNew));
      this.request.mark?.(sequences, all);
      for (const name of this.context.store.unseenSequences)
        sequences.add(
          name,
          those(({ seen }) => !seen),
        );
      sequences.add(
        FLAGGED,
        those(({ flagged }) => flagged),
      );
    });
    await runHookForEach(this.context, "add", folder, all);
  }

  /** Says that the source will offer none of this run's messages again. */
  settle(): void {
    if (!this.catchingUp) this.forgetRun();
  }

  private forgetRun(): void {
    const { notes, onSettled } = this.request;
    if (notes) notes.unfinished = undefined;
    this.noted = false;
    onSettled?.();
  }

  private openFolder(): FolderFiles {
    const folder = this.context.store.ensureFolder(this.request.folder);
    const unfinished = this.request.notes?.unfinished;
    if (unfinished?.folderName === folder.name) {
      this.noted = true;
      const numbers = folder.numbers().between(unfinished.firstNumber, Number.MAX_SAFE_INTEGER);
      this.leftOver = new Candidates(folder, numbers);
    }
    return folder;
  }

  /** Whether we have this message already, and its number if a run that was cut short brought it. */
  private async recognise(
    folder: FolderFiles,
    staged: StagedFile,
    { mayBeHeldIn }: Arrival,
  ): Promise<{ leftOver?: number; isHeld?: boolean }> {
    if (!this.leftOver && !mayBeHeldIn) return {};
    const key = contentHash(new MessageFile(staged.path));
    const leftOver = await this.leftOver?.claim(key, this.pacer);
    if (!mayBeHeldIn) return { leftOver };
    this.held ??= await HeldMail.in(mayBeHeldIn, this.context.store, folder, this.pacer);
    return { leftOver, isHeld: await this.held.claim(key, this.pacer) };
  }

  private async fill(staged: StagedFile, { content, progress, modifiedMs }: Arrival): Promise<void> {
    for await (const chunk of content) {
      staged.write(chunk);
      if (this.pacer.due) await this.pacer.pause(progress);
    }
    if (modifiedMs !== undefined) staged.setModified(new Date(modifiedMs));
  }

  /** Gives the pending messages their numbers, once their content is on the disk. */
  private async publish(folder: FolderFiles): Promise<void> {
    const messages = this.pending.splice(0);
    const files = messages.flatMap((message) => ("staged" in message ? message.staged : []));
    try {
      const flushes = files.map((file) => file.finishInBackground());
      // No file may be discarded while it is being flushed, so a failure waits for the rest.
      await Promise.allSettled(flushes);
      await Promise.all(flushes);
      for (const message of messages) {
        const number = "staged" in message ? this.link(folder, message.staged) : message.number;
        this.unmarked.push({
          number,
          seen: message.seen,
          flagged: message.flagged,
          isNew: "staged" in message,
        });
        this.request.onDelivered?.(folder, number, message.seen);
      }
    } finally {
      for (const file of files) file.discard();
    }
  }

  private link(folder: FolderFiles, staged: StagedFile): number {
    const { notes } = this.request;
    if (notes && !this.noted) {
      notes.unfinished = { firstNumber: (folder.numbers().last ?? 0) + 1, folderName: folder.name };
      this.noted = true;
    }
    return attempt(`write in ${folder.path}`, () => folder.linkAtEnd(staged.path));
  }
}

/** Delivers one message from a source that will not offer it again. */
export function deliverOne(
  context: MailContext,
  request: DeliveryRequest,
  arrival: Omit<Arrival, "progress">,
): Promise<void> {
  const delivery = new Delivery(context, request);
  return delivery.run(() => delivery.add({ ...arrival, progress: { label: "Storing", done: 0 } }));
}
