// Work on every message of a folder, shared with the spare cores, with its results in order.

import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { MessagePort, Worker } from "node:worker_threads";
import type { Environment } from "../base/environment.ts";
import type { Pacer } from "../base/pacer.ts";
import { packageRoot } from "../base/package.ts";
import type { ProfileEntry } from "../profile/entries.ts";
import { Profile } from "../profile/profile.ts";
import type { Folder } from "./folder.ts";
import { MailStore } from "./mail-store.ts";

/** A few milliseconds' work: little enough for the reader's keys, and enough to be worth handing over. */
const BATCH_MESSAGES = 64;
/** A thread takes about as long to start as this many headers take to read. */
const MESSAGES_PER_THREAD = 5000;
/** Each costs some 15 MB, and beyond this the disk is the limit. */
const MAX_THREADS = 3;
/** How often to look for results, while threads do all of the work. */
const POLL_MS = 4;

/** `Settings` and `Result` travel between threads, so they must be plain data. cli/worker.ts lists each pass. */
export interface FolderPass<Settings, Result> {
  /** What is going on, for progress. It also tells a thread which pass to run. */
  label: string;
  /** Runs once in each thread, and gives the function that does a batch. */
  prepare(store: MailStore, folder: Folder, settings: Settings): (numbers: readonly number[]) => Result;
  /** Whether a batch would hold up the reader's keys, and so must be left to a thread. */
  isSlow?(folder: Folder, numbers: readonly number[], settings: Settings): boolean;
}

/** All that a thread is told. */
export interface WorkerTask {
  label: string;
  settings: unknown;
  profile: { path: string; entries: readonly ProfileEntry[] };
  env: Environment;
  folderName: string;
  numbers: readonly number[];
  /** One cell, shared by all threads: the first batch that none has taken. */
  nextBatch: Int32Array;
  /** A batch that has been taken for this thread already. */
  firstBatch?: number;
  port: MessagePort;
}

function batchOf(numbers: readonly number[], index: number): readonly number[] {
  return numbers.slice(index * BATCH_MESSAGES, (index + 1) * BATCH_MESSAGES);
}

function takeBatch({ nextBatch, numbers }: Pick<WorkerTask, "nextBatch" | "numbers">): number | undefined {
  const index = Atomics.add(nextBatch, 0, 1);
  return index * BATCH_MESSAGES < numbers.length ? index : undefined;
}

/** What a thread does. */
export function runWorkerTask(pass: FolderPass<unknown, unknown>, task: WorkerTask): void {
  const { profile, env, folderName, settings, numbers, port } = task;
  const store = new MailStore(new Profile(profile.path, profile.entries), env);
  const work = pass.prepare(store, store.folder(`+${folderName}`), settings);
  for (let index = task.firstBatch ?? takeBatch(task); index !== undefined; index = takeBatch(task)) {
    port.postMessage([index, work(batchOf(numbers, index))]);
  }
}

const threads = () => process.getBuiltinModule("node:worker_threads");

function threadsWorthStarting(folder: Folder, messages: number): number {
  if (!folder.files || messages < MESSAGES_PER_THREAD) return 0;
  const spareCores = process.getBuiltinModule("node:os").availableParallelism() - 1;
  return Math.min(spareCores, MAX_THREADS, Math.floor(messages / MESSAGES_PER_THREAD));
}

/** The threads of one pass. If one fails, the caller does its batch again. */
class WorkerPool<Result> {
  private readonly workers: Worker[] = [];
  private readonly ports: MessagePort[] = [];

  hasFailed = false;

  constructor(private readonly task: Omit<WorkerTask, "port">) {}

  start(firstBatch?: number): void {
    const { MessageChannel, Worker } = threads();
    const { port1, port2: port } = new MessageChannel();
    const options = {
      workerData: { ...this.task, firstBatch, port },
      transferList: [port],
      trackUnmanagedFds: false,
    };
    const worker = new Worker(join(packageRoot, "dist", "worker.js"), options);
    worker.on("error", () => {
      this.hasFailed = true;
    });
    this.workers.push(worker);
    this.ports.push(port1);
  }

  /** Adds the batches that they have finished, without waiting for any. */
  collect(results: Map<number, Result[]>): void {
    for (const port of this.ports) {
      const { receiveMessageOnPort } = threads();
      for (let received = receiveMessageOnPort(port); received; received = receiveMessageOnPort(port)) {
        const [index, result] = received.message as [number, Result];
        results.set(index, [result]);
      }
    }
  }

  stop(): void {
    for (const worker of this.workers) void worker.terminate();
    for (const port of this.ports) port.close();
  }
}

export interface PassRequest<Settings> {
  store: MailStore;
  pacer: Pacer;
  folder: Folder;
  numbers: readonly number[];
  settings: Settings;
}

/** The results for `numbers`, in order. Each covers a batch of them, or a part of one. */
export async function* runPass<Settings, Result>(
  { label, prepare, isSlow }: FolderPass<Settings, Result>,
  { store, pacer, folder, numbers, settings }: PassRequest<Settings>,
): AsyncGenerator<Result> {
  const nextBatch = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const profile = { path: store.profile.path, entries: store.profile.entries };
  const task = {
    label,
    settings,
    profile,
    env: { ...store.env },
    folderName: folder.name,
    numbers,
    nextBatch,
  };
  const pool = new WorkerPool<Result>(task);
  for (let count = threadsWorthStarting(folder, numbers.length); count > 0; count--) pool.start();
  const results = new Map<number, Result[]>();
  // Cancellable work runs in the reader and must yield often. Only a folder of files can go to a thread.
  const mustYield = pacer.signal !== undefined && folder.files !== undefined;
  let isHandedOver = false;
  const progress = (batches: number) => ({ label, done: batches * BATCH_MESSAGES, total: numbers.length });
  try {
    const work = prepare(store, folder, settings);
    for (let next = 0; next * BATCH_MESSAGES < numbers.length; ) {
      if (!results.has(next)) pool.collect(results);
      if (results.has(next)) {
        yield* results.get(next) ?? [];
        results.delete(next++);
      } else if (isHandedOver && !pool.hasFailed) {
        await sleep(POLL_MS);
      } else {
        // With none left to take, doing a thread's batch again is as quick as waiting for it.
        const index = takeBatch(task) ?? next;
        const batch = batchOf(numbers, index);
        if (mustYield && !isHandedOver && isSlow?.(folder, batch, settings)) {
          isHandedOver = true;
          pool.start(index);
        } else {
          const parts: Result[] = [];
          // One message may have a megabyte of header, so yield after each.
          for (const part of pacer.signal ? batch.map((number) => [number]) : [batch]) {
            parts.push(work(part));
            if (pacer.due) await pacer.pause(progress(next));
          }
          results.set(index, parts);
        }
      }
      if (pacer.due) await pacer.pause(progress(next));
    }
  } finally {
    pool.stop();
  }
}
