// Bringing the index up to date. Each step is committed, so that an update goes on where another stopped.

import { setTimeout as sleep } from "node:timers/promises";
import type { Pacer, Progress } from "../../base/pacer.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { fileIdOf, MessageFile } from "../../store/message.ts";
import { mayHaveChangedSince } from "../../system/file-stamp.ts";
import { headerOrEmpty } from "../headers.ts";
import { type Changes, type FileEntry, findChanges } from "./changes.ts";
import { IndexFailure } from "./database.ts";
import { messageStatus, sizeInState, stateOf, UNKNOWN_STAMP } from "./file-state.ts";
import { exceptionMatcher } from "./folders.ts";
import type { IndexFile } from "./index-file.ts";
import { folderNames } from "./index-source.ts";
import { removeIntegrityStamp, writeIntegrityStamp } from "./integrity-stamp.ts";
import { FIELDS } from "./query.ts";
import {
  dateSecondsOf,
  peopleOf,
  SearchableMessage,
  threadIdsOf,
  unlessUnreadable,
} from "./searchable-message.ts";
import { foldBeyondAscii } from "./words.ts";
import { type IndexDocument, IndexWriter } from "./writer.ts";

/** A batch is committed when it reaches either. The first is small, so that the newest mail is soon found. */
const BATCH_MESSAGES = { first: 200, later: 2000 };
const BATCH_CHARACTERS = 3_000_000;
/** An update that commits nothing for this long has probably been stopped with Ctrl-Z. */
const STALLED_MS = 20_000;
const LOCK_POLL_MS = 50;

/** How far the update that holds the lock has got, or the last one did. */
export function storedProgress(file: IndexFile, pacer: Pacer): Promise<Progress> {
  return file.database.reading(
    pacer,
    () => file.getMetadata<Progress>("progress") ?? { label: "Indexing", done: 0 },
  );
}

async function awaitLock(file: IndexFile, pacer: Pacer): Promise<void> {
  let last = { done: 0, atMs: Date.now() };
  while (!file.updateLock.tryLock()) {
    const progress = await storedProgress(file, pacer);
    if (progress.done !== last.done) last = { done: progress.done, atMs: Date.now() };
    if (Date.now() - last.atMs > STALLED_MS) throw new IndexFailure("another tmh is holding it");
    await pacer.pause(progress);
    await sleep(LOCK_POLL_MS);
  }
}

function documentOf(store: MailStore, { folder, number }: FileEntry): IndexDocument | undefined {
  const startedMs = Date.now();
  const content = unlessUnreadable(store, folder, number, (message) => {
    const entry = new SearchableMessage(message);
    const { header, hasAttachment } = entry;
    const columns = [
      ...FIELDS.map((field) => foldBeyondAscii(entry.text(field))),
      threadIdsOf(header).join(" "),
    ];
    return { header, hasAttachment, columns };
  });
  const status = messageStatus(store.root, folder, number);
  if (!content || !status) return undefined;
  const { header, hasAttachment, columns } = content;
  // A file that changed, or was moved here, while it was read may not be the one that was read.
  const state = mayHaveChangedSince(status, startedMs) ? UNKNOWN_STAMP : stateOf(status);
  const seconds = dateSecondsOf(header, status.mtimeMs);
  return {
    folder,
    number,
    key: fileIdOf(status),
    state,
    seconds,
    hasAttachment,
    columns,
    ...peopleOf(header),
  };
}

/** Neighbours in a folder are about the same age, so one date is read for each run of this many. */
const RUN_LENGTH = 50;

/** Sorts roughly by date, reading few headers. A file's own time would not do: a copy of the mail resets it. */
async function newestMailFirst(
  root: string,
  unindexed: readonly FileEntry[],
  pacer: Pacer,
): Promise<FileEntry[]> {
  const runs: { seconds: number; entries: FileEntry[] }[] = [];
  for (const entry of unindexed.toReversed()) {
    const run = runs.at(-1)?.entries;
    if (run && run.length < RUN_LENGTH && run[0]?.folder === entry.folder) {
      run.push(entry);
      continue;
    }
    const header = headerOrEmpty(new MessageFile(`${root}/${entry.folder}/${entry.number}`));
    runs.push({ seconds: dateSecondsOf(header, Date.now()), entries: [entry] });
    if (pacer.due) await pacer.pause({ label: "Indexing", done: 0, total: unindexed.length });
  }
  return runs.sort((a, b) => b.seconds - a.seconds).flatMap(({ entries }) => entries);
}

/** Each batch lives long enough to count as old, and V8 would let the heap grow fourfold before freeing any. */
function collectGarbageSooner(): void {
  process.getBuiltinModule("node:v8").setFlagsFromString("--heap-growing-percent=50");
}

class IndexUpdate {
  private readonly writer: IndexWriter;

  constructor(
    private readonly store: MailStore,
    private readonly file: IndexFile,
    private readonly changes: Changes,
    private readonly pacer: Pacer,
  ) {
    this.writer = new IndexWriter(file.database);
  }

  async applyMovesAndRemovals(): Promise<void> {
    const { changes, writer, file } = this;
    const unfinished = new Set(changes.unindexed.map(({ folder }) => folder));
    await this.commit(() => {
      const hasNewException = [...folderNames(file.database).values()].some(exceptionMatcher(this.store));
      file.database.execute(`PRAGMA secure_delete = ${hasNewException}`);
      writer.applyMovesAndRemovals(changes);
      if (hasNewException) writer.purge();
      writer.setStamps(
        [...changes.stamps].map(([name, stamp]) => [name, unfinished.has(name) ? UNKNOWN_STAMP : stamp]),
      );
    });
  }

  async indexNewFiles(): Promise<void> {
    const { store, changes, pacer, file, writer } = this;
    if (changes.unindexed.length === 0) return;
    const finalCount = changes.unindexed.length + (await file.database.reading(pacer, () => writer.count()));
    if (changes.unindexed.length > BATCH_MESSAGES.later) collectGarbageSooner();
    const unindexed = await newestMailFirst(store.root, changes.unindexed, pacer);
    let batch: IndexDocument[] = [];
    let characters = 0;
    let room = BATCH_MESSAGES.first;
    for (const [index, entry] of unindexed.entries()) {
      const document = documentOf(store, entry);
      if (document) batch.push(document);
      if (document?.state === UNKNOWN_STAMP) changes.stamps.set(entry.folder, UNKNOWN_STAMP);
      for (const column of document?.columns ?? []) characters += column.length;

      const progress = { label: "Indexing", done: index + 1, total: unindexed.length };
      const isLast = progress.done === progress.total;
      const isFull = batch.length >= room || characters > BATCH_CHARACTERS;
      if (isLast || isFull) {
        await this.commit(() => {
          writer.add(batch, finalCount);
          file.setMetadata("progress", isLast ? null : progress);
          if (isLast) writer.setStamps(changes.stamps);
        });
        [batch, characters, room] = [[], 0, BATCH_MESSAGES.later];
      }
      if (pacer.due) await pacer.pause(progress);
    }
  }

  async commit(work: () => void): Promise<void> {
    if (!this.file.exists) throw new IndexFailure("it was deleted", true);
    await this.file.database.writing(this.pacer, work);
  }
}

/** An update with a budget gives up if it would exceed it, or would have to wait for another update. */
export interface UpdateBudget {
  files: number;
  bytes: number;
}

/** Resolves to false if it gave up. */
export async function updateIndex(
  store: MailStore,
  file: IndexFile,
  { thorough, budget }: { thorough: boolean; budget?: UpdateBudget },
  pacer: Pacer,
): Promise<boolean> {
  if (budget === undefined) await awaitLock(file, pacer);
  else if (!file.updateLock.tryLock()) return false;
  try {
    const startedMs = Date.now();
    const changes = await findChanges(store, file, thorough, pacer, budget?.files);
    if (!changes) return false;
    const bytes = changes.unindexed.reduce((sum, { state }) => sum + sizeInState(state), 0);
    if (budget && bytes > budget.bytes) return false;
    removeIntegrityStamp(file.path);
    const update = new IndexUpdate(store, file, changes, pacer);
    await update.applyMovesAndRemovals();
    await update.indexNewFiles();
    if (thorough) await update.commit(() => file.setMetadata("checked", startedMs));
    if (file.exists) writeIntegrityStamp(file.path);
    return true;
  } finally {
    file.updateLock.unlock();
  }
}
