import { availableParallelism } from "node:os";
import { join } from "node:path";
import type { Worker } from "node:worker_threads";
import { onDemand, packageRoot } from "../base/package.ts";
import type { Expression } from "./expression.ts";

const threads = onDemand<typeof import("node:worker_threads")>("node:worker_threads");

/** A thread takes about as long to start as this many headers take to search. */
const MESSAGES_PER_THREAD = 5000;
/** Each costs some 15 MB, and beyond this the disk is the limit. */
const MAX_THREADS = 3;

export const Verdict = { unknown: 0, matches: 1, differs: 2 } as const;

export interface Search {
  /** An MH folder's. */
  directory: string;
  numbers: readonly number[];
  expression: Expression;
  fallbackCharset: string | undefined;
}

export interface SharedSearch extends Search {
  /** For each of the numbers. */
  verdicts: Uint8Array;
  /** One cell: how many of the numbers no thread has taken. They are taken from the end. */
  untaken: Int32Array;
}

/**
 * Spare cores search backwards from the end while the caller searches forwards, skipping what they have
 * settled. It never waits for them: whatever they leave, a message with a warning too, it tests itself.
 */
export class Lookahead {
  private readonly verdicts: Uint8Array;
  private readonly workers: Worker[];

  constructor(search: Search) {
    const { length } = search.numbers;
    this.verdicts = new Uint8Array(new SharedArrayBuffer(length));
    const untaken = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT)).fill(length);
    const workerData: SharedSearch = { ...search, verdicts: this.verdicts, untaken };
    const count = Math.min(availableParallelism() - 1, MAX_THREADS, Math.floor(length / MESSAGES_PER_THREAD));
    this.workers = Array.from({ length: count }, () =>
      new (threads().Worker)(join(packageRoot, "dist", "search-worker.js"), { workerData }).on(
        "error",
        () => {},
      ),
    );
  }

  /** Whether the message at this index of the numbers matches, if that is known yet. */
  verdict(index: number): boolean | undefined {
    const verdict = Atomics.load(this.verdicts, index);
    return verdict === Verdict.unknown ? undefined : verdict === Verdict.matches;
  }

  stop(): void {
    for (const worker of this.workers) void worker.terminate();
  }
}
