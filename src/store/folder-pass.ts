// Work on every message of a folder, shared with the spare cores, with its results in order.
import { join } from "node:path";
import type { MessagePort, Worker } from "node:worker_threads";
import type { Environment } from "../base/environment.ts";
import type { Pacer } from "../base/pacer.ts";
import { packageRoot } from "../base/package.ts";
import type { Entry } from "../profile/entries.ts";
import { Profile } from "../profile/profile.ts";
import type { Folder } from "./folder.ts";
import { MailStore } from "./mail-store.ts";

/** A few milliseconds' work: little enough for the reader's keys, and enough to be worth handing over. */
const BATCH_MESSAGES = 64;
/** A thread takes about as long to start as this many headers take to read. */
const MESSAGES_PER_THREAD = 5000;
/** Each costs some 15 MB, and beyond this the disk is the limit. */
const MAX_THREADS = 3;

/** `Settings` and `Result` travel between threads, so they must be plain data. cli/worker.ts lists each pass. */
export interface FolderPass<Settings, Result> {
  /** What is going on, for progress. It also tells a thread which pass to run. */
  label: string;
  /** Runs once in each thread, and gives the function that does a batch. */
  prepare(store: MailStore, folder: Folder, settings: Settings): (numbers: readonly number[]) => Result;
}

/** All that a thread is told. */
export interface Assignment {
  label: string;
  settings: unknown;
  profile: { path: string; entries: readonly Entry[] };
  env: Environment;
  folderName: string;
  numbers: readonly number[];
  /** One cell, shared by all threads: the first batch that none has taken. */
  untaken: Int32Array;
  port: MessagePort;
}

function batchOf(numbers: readonly number[], index: number): readonly number[] {
  return numbers.slice(index * BATCH_MESSAGES, (index + 1) * BATCH_MESSAGES);
}

function takeBatch({ untaken, numbers }: Pick<Assignment, "untaken" | "numbers">): number | undefined {
  const index = Atomics.add(untaken, 0, 1);
  return index * BATCH_MESSAGES < numbers.length ? index : undefined;
}

/** What a thread does. */
export function assist(pass: FolderPass<unknown, unknown>, assignment: Assignment): void {
  const { profile, env, folderName, settings, numbers, port } = assignment;
  const store = new MailStore(new Profile(profile.path, profile.entries), env);
  const work = pass.prepare(store, store.folder(`+${folderName}`), settings);
  for (let index = takeBatch(assignment); index !== undefined; index = takeBatch(assignment)) {
    port.postMessage([index, work(batchOf(numbers, index))]);
  }
}

/** The threads of one pass. One that fails is not missed: its batch is done again by the caller. */
class Assistants<Result> {
  private readonly threads = process.getBuiltinModule("node:worker_threads");
  private readonly workers: Worker[] = [];
  private readonly ports: MessagePort[] = [];

  constructor(assignment: Omit<Assignment, "port">) {
    const spareCores = process.getBuiltinModule("node:os").availableParallelism() - 1;
    const count = Math.min(
      spareCores,
      MAX_THREADS,
      Math.floor(assignment.numbers.length / MESSAGES_PER_THREAD),
    );
    while (this.workers.length < count) {
      const { port1, port2: port } = new this.threads.MessageChannel();
      const options = { workerData: { ...assignment, port }, transferList: [port] };
      this.workers.push(
        new this.threads.Worker(join(packageRoot, "dist", "worker.js"), options).on("error", () => {}),
      );
      this.ports.push(port1);
    }
  }

  /** Adds the batches that they have finished, without waiting for any. */
  collect(results: Map<number, Result>): void {
    const { receiveMessageOnPort } = this.threads;
    for (const port of this.ports) {
      for (let received = receiveMessageOnPort(port); received; received = receiveMessageOnPort(port)) {
        results.set(...(received.message as [number, Result]));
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

/** The result of each batch of `numbers`, in order. */
export async function* runPass<Settings, Result>(
  { label, prepare }: FolderPass<Settings, Result>,
  { store, pacer, folder, numbers, settings }: PassRequest<Settings>,
): AsyncGenerator<Result> {
  const untaken = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const profile = { path: store.profile.path, entries: store.profile.entries };
  const assignment = {
    label,
    settings,
    profile,
    env: { ...store.env },
    folderName: folder.name,
    numbers,
    untaken,
  };
  const isWorthSharing = folder.files && numbers.length >= MESSAGES_PER_THREAD;
  const assistants = isWorthSharing ? new Assistants<Result>(assignment) : undefined;
  const results = new Map<number, Result>();
  try {
    const work = prepare(store, folder, settings);
    for (let next = 0; next * BATCH_MESSAGES < numbers.length; ) {
      if (!results.has(next)) assistants?.collect(results);
      if (results.has(next)) {
        yield results.get(next) as Result;
        results.delete(next++);
      } else {
        // With none left to take, doing a thread's batch again is as quick as waiting for it.
        const index = takeBatch(assignment) ?? next;
        results.set(index, work(batchOf(numbers, index)));
      }
      if (pacer.due) await pacer.pause({ label, done: next * BATCH_MESSAGES, total: numbers.length });
    }
  } finally {
    assistants?.stop();
  }
}
