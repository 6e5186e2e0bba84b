import { setImmediate as turnOfEventLoop } from "node:timers/promises";
import { Cancelled } from "./errors.ts";

/** Short enough that a key pressed during long work is drawn within one 60 Hz frame. */
const SLICE_MS = 12;

export interface Progress {
  /** What is going on, such as "Searching". */
  label: string;
  done: number;
  total?: number;
}

/**
 * Cuts long work into slices, so that keys stay alive and the work can be stopped:
 * `if (pacer.due) await pacer.pause({ label, done, total })`.
 */
export class Pacer {
  private sliceEnd = Date.now() + SLICE_MS;

  constructor(
    readonly signal?: AbortSignal,
    readonly report: (progress: Progress) => void = () => {},
  ) {}

  get due(): boolean {
    return Date.now() >= this.sliceEnd;
  }

  /** Lets other things run. Throws Cancelled if the user has stopped the work. */
  async pause(progress: Progress): Promise<void> {
    this.report(progress);
    await turnOfEventLoop();
    if (this.signal?.aborted) throw new Cancelled();
    this.sliceEnd = Date.now() + SLICE_MS;
  }
}
