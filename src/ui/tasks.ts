import { Pacer, type Progress } from "../base/pacer.ts";

/** A task that takes longer shows its progress, and lets read-only keys through. */
const SLOW_MS = 200;

export type TaskKind =
  /** Started by a key. Later keys wait for it, so that typing ahead is safe. */
  | "foreground"
  /** Shows its progress and stops on Esc, but does not block keys. */
  | "background"
  /** Not started by the user. It shows no progress, only notices. */
  | "unattended";

/** One running command. */
export class Task {
  readonly pacer: Pacer;
  progress: Progress | undefined;
  slow = false;
  private readonly controller = new AbortController();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    readonly kind: TaskKind,
    private readonly onChange: () => void,
  ) {
    this.pacer = new Pacer(this.controller.signal, (progress) => {
      this.progress = progress;
      if (this.slow) onChange();
    });
    this.startSlowTimer();
  }

  get stopped(): boolean {
    return this.controller.signal.aborted;
  }

  stop(): void {
    this.controller.abort();
  }

  /** Time spent waiting for the user does not count towards SLOW_MS. */
  async waitForUser<Result>(wait: () => Promise<Result>): Promise<Result> {
    this.stopSlowTimer();
    try {
      return await wait();
    } finally {
      this.startSlowTimer();
    }
  }

  stopSlowTimer(): void {
    clearTimeout(this.timer);
    this.slow = false;
  }

  private startSlowTimer(): void {
    if (this.kind === "unattended") return;
    this.timer = setTimeout(() => {
      this.slow = true;
      this.onChange();
    }, SLOW_MS);
  }
}
