import { promises } from "node:fs";
import { dirname } from "node:path";
import { attempt, causeOf, UserError } from "../../base/errors.ts";
import type { Pacer, Progress } from "../../base/pacer.ts";
import { type StagedFile, syncDirectory } from "../../files/staged-file.ts";
import { listFolders } from "../../store/folder-tree.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { MessageFile } from "../../store/message.ts";
import type { MhFolder } from "../../store/mh-folder.ts";
import { KnownMessages } from "./known-messages.ts";
import { SourceNotes } from "./source-notes.ts";

/** How often a long run brings the sequences up to date, so that a reader can show what has come. */
const CHECKPOINT_MS = 1000;
/** Flushed together, files share the disk's waits: on ext4 each then costs about a tenth. */
const FLUSH_TOGETHER = 64;
/** The sequence that the default keys and formats use for a flag. */
const FLAGGED = "flagged";

export interface Arrival {
  /** With LF line ends. */
  content: Iterable<Buffer> | AsyncIterable<Buffer>;
  progress: Progress;
  /** Whether it has been read elsewhere, and so stays out of the unseen sequences. */
  seen?: boolean;
  flagged?: boolean;
  modifiedMs?: number;
}

export interface DeliveryRequest {
  store: MailStore;
  pacer: Pacer;
  /** The same for a source on every run, and different for any other. */
  sourceName: string;
  /** With its `+`. It is made when the first message comes. */
  folder: string;
  onDelivered(folder: MhFolder, number: number, seen: boolean): void;
}

/** A message that is written whole, but has no number yet or has not been reported. */
type Pending = { seen: boolean; flagged: boolean } & ({ staged: StagedFile } | { number: number });

/** Not on the main thread, which a slow disk would hold up. */
async function flushInBackground({ path }: StagedFile): Promise<void> {
  try {
    const file = await promises.open(path, "r");
    await file.sync().finally(() => file.close());
  } catch (error) {
    throw new UserError(`unable to write in ${dirname(path)}: ${causeOf(error)}`);
  }
}

/**
 * One run of mail from a source into a folder. The source may let go of a message only after a
 * `checkpoint`. If the run is cut short, the next one recognises what this one left in the folder.
 */
export class Delivery {
  readonly notes: SourceNotes;
  readonly pacer: Pacer;
  private folder: MhFolder | undefined;
  /** Delivered by a run that was cut short. */
  private leftOver: KnownMessages | undefined;
  /** Whether the last message was one of those, so that more of them may follow. */
  private catchingUp = false;
  private readonly alreadyHeld = new KnownMessages();
  /** Whether the context file says that a run is unfinished. */
  private noted = false;
  private readonly pending: Pending[] = [];
  /** Numbered, but not yet in their sequences. */
  private readonly unmarked = { unseen: [] as number[], flagged: [] as number[] };
  private nextCheckpoint = Date.now() + CHECKPOINT_MS;

  constructor(private readonly request: DeliveryRequest) {
    this.notes = new SourceNotes(request.store.context, request.sourceName);
    this.pacer = request.pacer;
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
    this.notes.unfinished = undefined;
  }

  /** For a source that cannot tell what is new: mail that this folder, or any, holds is not added again. */
  async skipMailHeldIn(scope: "this folder" | "any folder"): Promise<void> {
    const { store, folder } = this.request;
    const others = scope === "any folder" ? await listFolders(store.root, this.pacer) : [];
    for (const name of new Set([store.folderName(folder), ...others])) {
      if (store.hasFolder(`+${name}`)) await this.alreadyHeld.learn(store.folder(`+${name}`), 1, this.pacer);
    }
  }

  async add(arrival: Arrival): Promise<void> {
    this.folder ??= await this.openFolder();
    const { seen = false, flagged = false } = arrival;
    const staged = this.folder.stage();
    let isNew = false;
    try {
      await this.fill(staged, arrival);
      const copy = new MessageFile(staged.path);
      const leftOver = await this.leftOver?.claim(copy);
      const held = await this.alreadyHeld.claim(copy);
      this.catchingUp = leftOver !== undefined;
      isNew = !leftOver && !held;
      if (leftOver) this.pending.push({ number: leftOver.number, seen, flagged });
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
    const names = this.request.store.unseenSequences;
    const unseen = this.unmarked.unseen.splice(0);
    const flagged = this.unmarked.flagged.splice(0);
    this.nextCheckpoint = Date.now() + CHECKPOINT_MS;
    if (flagged.length === 0 && (unseen.length === 0 || names.length === 0)) return;
    folder.updateSequences((sequences) => {
      for (const name of names) sequences.add(name, unseen);
      sequences.add(FLAGGED, flagged);
    });
  }

  /** Says that the source will offer none of this run's messages again. */
  settle(): void {
    if (this.catchingUp) return;
    this.notes.unfinished = undefined;
    this.noted = false;
  }

  private async openFolder(): Promise<MhFolder> {
    const folder = this.request.store.ensureFolder(this.request.folder);
    const { unfinished } = this.notes;
    if (unfinished?.folderName === folder.name) {
      this.noted = true;
      this.leftOver = new KnownMessages();
      await this.leftOver.learn(folder, unfinished.firstNumber, this.pacer);
    }
    return folder;
  }

  private async fill(staged: StagedFile, { content, progress, modifiedMs }: Arrival): Promise<void> {
    for await (const chunk of content) {
      staged.write(chunk);
      if (this.pacer.due) await this.pacer.pause(progress);
    }
    if (modifiedMs !== undefined) staged.setModified(new Date(modifiedMs));
  }

  /** Gives the pending messages their numbers, once their content is on the disk. */
  private async publish(folder: MhFolder): Promise<void> {
    const messages = this.pending.splice(0);
    const files = messages.flatMap((message) => ("staged" in message ? message.staged : []));
    try {
      await Promise.all(files.map(flushInBackground));
      for (const message of messages) {
        const number = "staged" in message ? this.link(folder, message.staged) : message.number;
        if (!message.seen) this.unmarked.unseen.push(number);
        if (message.flagged) this.unmarked.flagged.push(number);
        this.request.onDelivered(folder, number, message.seen);
      }
    } finally {
      for (const file of files) file.discard();
    }
  }

  private link(folder: MhFolder, staged: StagedFile): number {
    if (!this.noted) {
      this.notes.unfinished = { firstNumber: (folder.numbers().last ?? 0) + 1, folderName: folder.name };
      this.noted = true;
    }
    return attempt(`write in ${folder.path}`, () => folder.linkAtEnd(staged.path));
  }
}
