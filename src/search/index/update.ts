// Bringing the index up to date. Each step is committed, so that an update goes on where another stopped.

import { setTimeout as sleep } from "node:timers/promises";
import type { Pacer, Progress } from "../../base/pacer.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { fileIdOf } from "../../store/message.ts";
import { mayHaveChangedSince } from "../../system/file-stamp.ts";
import { IndexFailure } from "./database.ts";
import { Entry, linksOf, peopleOf, secondsOf, unlessUnreadable } from "./entry.ts";
import { exceptionMatcher } from "./folders.ts";
import type { IndexFile } from "./index-file.ts";
import { folderNames } from "./index-source.ts";
import { FIELDS } from "./query.ts";
import { newestMailFirst } from "./reading-order.ts";
import { seal, unseal } from "./seal.ts";
import { messageStatus, sizeInState, stateOf, UNSURE } from "./stamps.ts";
import { type Changes, findChanges, type Sighting } from "./survey.ts";
import { foldBeyondAscii } from "./words.ts";
import { type Digest, IndexWriter } from "./writer.ts";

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
    () => file.note<Progress>("progress") ?? { label: "Indexing", done: 0 },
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

function digestOf(store: MailStore, { folder, number }: Sighting): Digest | undefined {
  const startedMs = Date.now();
  const content = unlessUnreadable(store, folder, number, (message) => {
    const entry = new Entry(message);
    const { header, hasAttachment } = entry;
    const columns = [...FIELDS.map((field) => foldBeyondAscii(entry.text(field))), linksOf(header).join(" ")];
    return { header, hasAttachment, columns };
  });
  const status = messageStatus(store.root, folder, number);
  if (!content || !status) return undefined;
  const { header, hasAttachment, columns } = content;
  // A file that changed, or was moved here, while it was read may not be the one that was read.
  const state = mayHaveChangedSince(status, startedMs) ? UNSURE : stateOf(status);
  const seconds = secondsOf(header, status.mtimeMs);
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

/** Each batch lives long enough to count as old, and V8 would let the heap grow fourfold before freeing any. */
function collectGarbageSooner(): void {
  process.getBuiltinModule("node:v8").setFlagsFromString("--heap-growing-percent=50");
}

class Update {
  private readonly writer: IndexWriter;

  constructor(
    private readonly store: MailStore,
    private readonly file: IndexFile,
    private readonly changes: Changes,
    private readonly pacer: Pacer,
  ) {
    this.writer = new IndexWriter(file.database);
  }

  async rearrange(): Promise<void> {
    const { changes, writer, file } = this;
    const unfinished = new Set(changes.unread.map(({ folder }) => folder));
    await this.commit(() => {
      const hasNewException = [...folderNames(file.database).values()].some(exceptionMatcher(this.store));
      file.database.execute(`PRAGMA secure_delete = ${hasNewException}`);
      writer.rearrange(changes);
      if (hasNewException) writer.purge();
      writer.setStamps(
        [...changes.stamps].map(([name, stamp]) => [name, unfinished.has(name) ? UNSURE : stamp]),
      );
    });
  }

  async readNewMail(): Promise<void> {
    const { store, changes, pacer, file, writer } = this;
    if (changes.unread.length > BATCH_MESSAGES.later) collectGarbageSooner();
    const unread = await newestMailFirst(store.root, changes.unread, pacer);
    let batch: Digest[] = [];
    let characters = 0;
    let room = BATCH_MESSAGES.first;
    for (const [index, sighting] of unread.entries()) {
      const digest = digestOf(store, sighting);
      if (digest) batch.push(digest);
      if (digest?.state === UNSURE) changes.stamps.set(sighting.folder, UNSURE);
      for (const column of digest?.columns ?? []) characters += column.length;

      const progress = { label: "Indexing", done: index + 1, total: unread.length };
      const isLast = progress.done === progress.total;
      const isFull = batch.length >= room || characters > BATCH_CHARACTERS;
      if (isLast || isFull) {
        await this.commit(() => {
          writer.add(batch);
          file.setNote("progress", isLast ? null : progress);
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

/** An update that has one gives up rather than wait for another, look at more files, or read more mail. */
export interface Budget {
  files: number;
  bytes: number;
}

/** Resolves to false if it gave up. */
export async function updateIndex(
  store: MailStore,
  file: IndexFile,
  { thorough, budget }: { thorough: boolean; budget?: Budget },
  pacer: Pacer,
): Promise<boolean> {
  if (budget === undefined) await awaitLock(file, pacer);
  else if (!file.updateLock.tryLock()) return false;
  try {
    const startedMs = Date.now();
    const changes = await findChanges(store, file, thorough, pacer, budget?.files);
    if (!changes) return false;
    const bytes = changes.unread.reduce((sum, { state }) => sum + sizeInState(state), 0);
    if (budget && bytes > budget.bytes) return false;
    unseal(file.path);
    const update = new Update(store, file, changes, pacer);
    await update.rearrange();
    await update.readNewMail();
    if (thorough) await update.commit(() => file.setNote("checked", startedMs));
    if (file.exists) seal(file.path);
    return true;
  } finally {
    file.updateLock.unlock();
  }
}
