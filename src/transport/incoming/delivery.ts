import { promises, utimesSync } from "node:fs";
import { attempt } from "../../base/errors.ts";
import type { Pacer, Progress } from "../../base/pacer.ts";
import { listFolders } from "../../store/folder-tree.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { MessageFile } from "../../store/message.ts";
import type { MhFolder } from "../../store/mh-folder.ts";
import { type StagedFile, syncDirectory } from "../../store/staged-file.ts";
import { KnownMessages } from "./known-messages.ts";
import { SourceNotes } from "./source-notes.ts";

/** How often a long run brings the sequences up to date, so that a reader can show what has come. */
const CHECKPOINT_MS = 1000;
/** Flushing more than this to a disk could hold up the reader's keys. */
const SLOW_FLUSH_BYTES = 1024 * 1024;

export interface Arrival {
  /** With LF line ends. */
  content: Iterable<Buffer> | AsyncIterable<Buffer>;
  progress: Progress;
  /** Whether it has been read elsewhere, and so stays out of the unseen sequences. */
  seen?: boolean;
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

async function flushInBackground(path: string): Promise<void> {
  const file = await promises.open(path, "r");
  await file.sync().finally(() => file.close());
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
  private sinceCheckpoint: { number: number; seen: boolean }[] = [];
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
      this.checkpoint();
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
    const { folder } = this;
    const staged = folder.stage();
    try {
      await this.fill(staged, arrival);
      const copy = new MessageFile(staged.path);
      const leftOver = await this.leftOver?.claim(copy);
      const held = await this.alreadyHeld.claim(copy);
      this.catchingUp = leftOver !== undefined;
      if (held && !leftOver) return;
      const number = leftOver?.number ?? this.link(folder, staged);
      const seen = arrival.seen ?? false;
      this.sinceCheckpoint.push({ number, seen });
      this.request.onDelivered(folder, number, seen);
    } finally {
      staged.discard();
    }
  }

  /** Makes all that was added durable, and puts it in the unseen sequences. */
  checkpoint(): void {
    const { folder } = this;
    const names = this.request.store.unseenSequences;
    const added = this.sinceCheckpoint.splice(0);
    this.nextCheckpoint = Date.now() + CHECKPOINT_MS;
    if (!folder || added.length === 0) return;
    attempt(`write in ${folder.path}`, () => syncDirectory(folder.path));
    const unseen = added.filter(({ seen }) => !seen).map(({ number }) => number);
    if (unseen.length === 0 || names.length === 0) return;
    folder.updateSequences((sequences) => {
      for (const name of names) sequences.add(name, unseen);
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
    let size = 0;
    for await (const chunk of content) {
      staged.write(chunk);
      size += chunk.length;
      if (this.pacer.due) await this.pacer.pause(progress);
    }
    if (modifiedMs !== undefined) utimesSync(staged.path, new Date(), new Date(modifiedMs));
    if (size > SLOW_FLUSH_BYTES) await flushInBackground(staged.path);
  }

  private link(folder: MhFolder, staged: StagedFile): number {
    staged.finish();
    if (!this.noted) {
      this.notes.unfinished = { firstNumber: (folder.numbers().last ?? 0) + 1, folderName: folder.name };
      this.noted = true;
    }
    return attempt(`write in ${folder.path}`, () => folder.linkAtEnd(staged.path));
  }
}
