import type { Pacer, Progress } from "../../base/pacer.ts";
import { contentHash } from "../../store/content-hash.ts";
import type { MailContext } from "../../store/context.ts";
import {
  addToUnseenAndFlagged,
  type DeliveredMessage,
  Delivery,
  type MessageContent,
} from "../../store/delivery.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { listFolders } from "../../store/folder-tree.ts";
import { runHookForEach } from "../../store/hooks.ts";
import { Candidates } from "../../store/locate.ts";
import { MessageFile } from "../../store/message.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { StagedFile } from "../../system/staged-file.ts";
import type { SourceState } from "./source-state.ts";

/** How often a long run updates the sequences, so that a reader can show the new mail. */
const CHECKPOINT_MS = 1000;
const FLUSH_BATCH_SIZE = 64;

type DuplicateScope = "this folder" | "any folder";

interface IncomingMessage {
  content: MessageContent;
  progress: Progress;
  /** Whether it has been read elsewhere, and so stays out of the unseen sequences. */
  seen?: boolean;
  flagged?: boolean;
  modifiedMs?: number;
  /** Set if the source cannot tell whether it is new. It is skipped if a copy is found there. */
  duplicateScope?: DuplicateScope;
}

export interface DeliveryListener {
  onDelivered?(folder: FolderFiles, number: number, seen: boolean): void;
  /** The rules left a new message in no folder. */
  onDiscarded?(): void;
}

export interface IncorporationTarget extends Pick<DeliveryListener, "onDelivered"> {
  /** With its `+`. It is created when the first message arrives. */
  folder: string;
  /** The source will not offer the messages delivered so far again. */
  onAcknowledged?(): void;
}

/** A new message that is staged, or one that an interrupted run already delivered. */
type QueuedMessage = { seen: boolean; flagged: boolean } & ({ staged: StagedFile } | { number: number });

/**
 * One run of inc from a source into a folder. The source may remove a message only after a `checkpoint`.
 * If the run is interrupted, the next one recognises the messages that it delivered, and adds none twice.
 */
export class Incorporation {
  readonly pacer: Pacer;
  private delivery: Delivery | undefined;
  /** The messages that an interrupted run delivered. */
  private interrupted: Candidates | undefined;
  /** Whether the last message was one of those, so that more of them may follow. */
  private isResuming = false;
  /** The mail that was here before this run, a folder at a time. */
  private existing: Candidates[] | undefined;
  /** Whether the context file says that a run is unfinished. */
  private isRecordedAsUnfinished = false;
  private readonly queued: QueuedMessage[] = [];
  /** Numbered, but not yet in their sequences. */
  private readonly uncommitted: DeliveredMessage[] = [];
  private nextCheckpoint = Date.now() + CHECKPOINT_MS;

  constructor(
    private readonly context: MailContext,
    private readonly target: IncorporationTarget,
    private readonly state: SourceState,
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
    this.recordAsFinished();
  }

  async add(message: IncomingMessage): Promise<void> {
    this.delivery ??= new Delivery(this.openFolder());
    const { delivery, pacer } = this;
    const { content, progress, modifiedMs, seen = false, flagged = false } = message;
    const modified = modifiedMs === undefined ? undefined : new Date(modifiedMs);
    const staged = await delivery.stage(content, { modified, pacing: { pacer, progress } });
    let isNew = false;
    try {
      const { number, isDuplicate } = await this.findCopy(delivery.folder, staged, message.duplicateScope);
      this.isResuming = number !== undefined;
      isNew = number === undefined && !isDuplicate;
      if (number !== undefined) this.queued.push({ number, seen, flagged });
      if (isNew) this.queued.push({ staged, seen, flagged });
    } finally {
      if (!isNew) delivery.discard([staged]);
    }
    if (this.queued.length >= FLUSH_BATCH_SIZE) await this.publish(delivery);
  }

  /** Makes all that was added durable, and puts it in its sequences. */
  async checkpoint(): Promise<void> {
    const { context, delivery } = this;
    if (!delivery) return;
    await this.publish(delivery);
    const messages = this.uncommitted.splice(0);
    this.nextCheckpoint = Date.now() + CHECKPOINT_MS;
    if (messages.length === 0) return;
    delivery.commit((sequences) => addToUnseenAndFlagged(context.store, sequences, messages));
    await runHookForEach(context, "add", delivery.folder, NumberSet.of(messages.map(({ number }) => number)));
  }

  /** Call this once the source will offer none of this run's messages again. */
  acknowledge(): void {
    if (!this.isResuming) this.recordAsFinished();
  }

  private recordAsFinished(): void {
    this.state.unfinished = undefined;
    this.isRecordedAsUnfinished = false;
    this.target.onAcknowledged?.();
  }

  private recordAsUnfinished(folder: FolderFiles): void {
    if (this.isRecordedAsUnfinished) return;
    this.state.unfinished = { firstNumber: (folder.numbers().last ?? 0) + 1, folderName: folder.name };
    this.isRecordedAsUnfinished = true;
  }

  private openFolder(): FolderFiles {
    const folder = this.context.store.ensureFolder(this.target.folder);
    const { unfinished } = this.state;
    if (unfinished?.folderName === folder.name) {
      this.isRecordedAsUnfinished = true;
      const numbers = folder.numbers().between(unfinished.firstNumber, Number.MAX_SAFE_INTEGER);
      this.interrupted = new Candidates(folder, numbers);
    }
    return folder;
  }

  /** `number` is set if an interrupted run delivered the message. Each copy matches once, so real duplicates are kept. */
  private async findCopy(
    folder: FolderFiles,
    staged: StagedFile,
    scope: DuplicateScope | undefined,
  ): Promise<{ number?: number; isDuplicate?: boolean }> {
    if (!this.interrupted && !scope) return {};
    const hash = contentHash(new MessageFile(staged.path));
    const number = await this.interrupted?.claim(hash, this.pacer);
    if (!scope) return { number };
    this.existing ??= await this.existingMail(folder, scope);
    for (const candidates of this.existing) {
      if ((await candidates.claim(hash, this.pacer)) !== undefined) return { number, isDuplicate: true };
    }
    return { number };
  }

  private async existingMail(first: FolderFiles, scope: DuplicateScope): Promise<Candidates[]> {
    const { store } = this.context;
    const names = scope === "any folder" ? await listFolders(store.root, this.pacer) : [];
    const others = names.filter((name) => name !== first.name).map((name) => store.folder(`+${name}`));
    return [first, ...others].map((folder) => new Candidates(folder, folder.numbers()));
  }

  private async publish(delivery: Delivery): Promise<void> {
    const messages = this.queued.splice(0);
    try {
      await delivery.flush();
      for (const message of messages) {
        const { seen, flagged } = message;
        if ("staged" in message) this.recordAsUnfinished(delivery.folder);
        const number = "staged" in message ? delivery.publish(message.staged) : message.number;
        this.uncommitted.push({ number, seen, flagged });
        this.target.onDelivered?.(delivery.folder, number, seen);
      }
    } finally {
      delivery.discard();
    }
  }
}
