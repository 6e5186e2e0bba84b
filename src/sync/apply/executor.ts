import { headerHashIn } from "../../store/content-hash.ts";
import type { FolderFiles } from "../../store/folder.ts";
import type { LocalFile, RemoteMessage } from "../detect/change-set.ts";
import { isInPlace } from "../detect/folder.ts";
import type { Step } from "../plan/decide.ts";
import { tally } from "../plan/tally.ts";
import { NO_UID, type RemoteInfo, type SyncEntry } from "../record/entry.ts";
import type { MessageLog } from "../record/message-log.ts";
import type { Mirror } from "../record/mirror.ts";
import { type SyncRun, tryToChange } from "../run.ts";

/** A step that is known to have a local file, a remote message, or both. */
export type StepWith<Side extends "file" | "message"> = Step & Required<Pick<Step, Side>>;

function remoteInfoOf(
  { remote, header }: RemoteMessage,
  hash: string,
  before: RemoteInfo | undefined,
): RemoteInfo {
  const isAltered = header && (header.hash !== headerHashIn(hash) || header.hash === before?.headerHash);
  return isAltered ? { ...remote, headerHash: header.hash } : remote;
}

/** The state of executing one plan. A step that fails is skipped by later stages, and retried in a later pass. */
export class PlanExecutor {
  /** How many steps are complete. */
  completed = 0;
  hasDeferred = false;
  private readonly failed = new Set<Step>();
  private readonly newIds = new Map<Step, number>();

  constructor(
    readonly run: SyncRun,
    readonly log: MessageLog,
    private readonly steps: readonly Step[],
  ) {}

  remaining(isWanted: (step: Step) => unknown): Step[] {
    return this.steps.filter((step) => !this.failed.has(step) && isWanted(step));
  }

  remainingWith<Side extends "file" | "message">(
    sides: Side[],
    isWanted: (step: Step) => unknown,
  ): StepWith<Side>[] {
    return this.remaining(isWanted).filter((step): step is StepWith<Side> =>
      sides.every((side) => step[side]),
    );
  }

  /** Whether a step's file is unchanged since the scan. If not, the step is deferred and its folder scanned again. */
  verifyFile(step: Step, folder: FolderFiles, file: LocalFile | undefined): file is LocalFile {
    if (file && isInPlace(folder, file.info)) return true;
    if (file) file.mirror.folderStamp = undefined;
    this.defer(step);
    return false;
  }

  /** Leaves a step out, because its message has changed since the scan. Another pass plans again. */
  defer(step: Step): void {
    this.skip(step);
    this.hasDeferred = true;
  }

  skip(step: Step): void {
    this.failed.add(step);
  }

  /** Runs the work for some steps. If the server refuses it or a file cannot be written, the others go on. */
  async attempt(steps: readonly Step[], work: () => Promise<void> | void, run = this.run): Promise<void> {
    if (steps.every((step) => this.failed.has(step)) || (await tryToChange(run, work))) return;
    for (const step of steps) this.failed.add(step);
  }

  /** The entry for a step's message in `mirror`, built from the step's file and remote message. */
  entryFor(step: Step, mirror: Mirror, changes: Partial<SyncEntry> = {}): SyncEntry {
    const { entry, file, message, flags } = step;
    const id = entry?.id ?? this.newIds.get(step) ?? this.log.newId();
    const hash = changes.hash ?? file?.hash ?? entry?.hash ?? message?.hash ?? "";
    const isPairedWithProvidersCopy = step.duplicateFile || message?.remote.headerHash;
    const isTracked = message && message.remote.uid !== NO_UID && !mirror.isOnDemand;
    if (!entry) this.newIds.set(step, id);
    return {
      id,
      mailbox: mirror.mailbox,
      hash,
      flags,
      file: file?.info,
      remote: isTracked ? remoteInfoOf(message, hash, entry?.remote) : undefined,
      sent: mirror.role === "sent" && !isPairedWithProvidersCopy ? entry?.sent : undefined,
      ...changes,
    };
  }

  complete(steps: readonly Step[]): void {
    this.completed += steps.length;
    tally(this.run.outcome, steps);
  }
}
