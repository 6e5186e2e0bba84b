// Comparing the index with the folders. Nothing here reads a message or writes.

import { join } from "node:path";
import { groupBy } from "../../base/collections.ts";
import type { Pacer } from "../../base/pacer.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { fileIdOf } from "../../store/message.ts";
import { stableStamp } from "../../system/file-stamp.ts";
import type { Database } from "./database.ts";
import { isUnchanged, messageStatus, stateOf, UNKNOWN_STAMP, withoutChangeTime } from "./file-state.ts";
import { messagesIn, searchedFolders } from "./folders.ts";
import type { IndexFile } from "./index-file.ts";
import { hitsWithIds } from "./index-source.ts";

/**
 * A file that is rewritten in place leaves its directory as it was. So a quick check also stats this many of
 * the newest messages, and is trusted only for a while after a full scan.
 */
const SPOT_CHECKS = 500;
const FULL_SCAN_INTERVAL_MS = 10 * 60 * 1000;
/** How much of a folder's rows is read between two pauses. */
const ROWS_AT_ONCE = 2000;

/** A message's file as it is now. */
export interface FileEntry {
  folder: string;
  number: number;
  key: string;
  state: string;
}

export interface Changes {
  /** Each searched folder's stamp, taken before it was read. */
  stamps: Map<string, string>;
  /** The ids of the messages that are gone, or have changed. */
  removed: number[];
  /** By id. */
  moved: Map<number, FileEntry>;
  /** In rising order within each folder. */
  unindexed: FileEntry[];
}

/** The mail directory's stamp also changes with the profile's choice of folders. */
function stampOf(store: MailStore, name: string, sinceMs: number): string {
  const stamp = stableStamp(join(store.root, name), sinceMs) ?? UNKNOWN_STAMP;
  return name === "" && stamp !== UNKNOWN_STAMP
    ? `${stamp} ${store.profile.get("Index-Except") ?? ""}`
    : stamp;
}

function storedStamps(database: Database): Map<string, string> {
  return new Map(database.select("SELECT json_array(name, stamp) AS row FROM folders"));
}

export interface Staleness {
  /** Whether something is known to have changed. */
  isStale: boolean;
  /** Whether every file must be looked at, and not only those in the directories that have changed. */
  needsFullScan: boolean;
}

export async function checkStaleness(store: MailStore, file: IndexFile, pacer: Pacer): Promise<Staleness> {
  const { database } = file;
  const [checkedMs, stamps, newest] = await database.reading(
    pacer,
    () =>
      [
        file.getMetadata<number>("checked") ?? 0,
        storedStamps(database),
        hitsWithIds(database, `SELECT id FROM messages ORDER BY id DESC LIMIT ${SPOT_CHECKS}`),
      ] as const,
  );
  const changed = new Set<string>();
  for (const [name, stamp] of stamps)
    if (stamp === UNKNOWN_STAMP || stamp !== stampOf(store, name, Date.now())) changed.add(name);
  const hasRewrites = !newest.every((hit) => changed.has(hit.folder) || isUnchanged(store.root, hit));
  return {
    isStale: checkedMs === 0 || changed.size > 0 || hasRewrites,
    needsFullScan: hasRewrites || Math.abs(Date.now() - checkedMs) > FULL_SCAN_INTERVAL_MS,
  };
}

type Row = [id: number, number: number, key: string, state: string];

async function* rowsOf(database: Database, folder: string, pacer: Pacer): AsyncGenerator<Row[]> {
  const sql = `SELECT json_array(id, number, key, state) AS row FROM messages
    WHERE folder = (SELECT id FROM folders WHERE name = ?) AND number > ? ORDER BY number LIMIT ${ROWS_AT_ONCE}`;
  for (let after: number | undefined = 0; after !== undefined; ) {
    const last: number = after;
    const rows: Row[] = await database.reading(pacer, () => database.select(sql, folder, last));
    yield rows;
    after = rows[ROWS_AT_ONCE - 1]?.[1];
  }
}

class ChangeScanner {
  /** The rows and the files that did not match each other. */
  private readonly unmatchedRows: { folder: string; row: Row }[] = [];
  private readonly unmatchedFiles: FileEntry[] = [];
  private done = 0;

  constructor(
    private readonly store: MailStore,
    private readonly database: Database,
    private readonly pacer: Pacer,
  ) {}

  async compare(folder: string, numbers: Iterable<number>): Promise<void> {
    const files = numbers[Symbol.iterator]();
    let next: number | undefined = files.next().value;
    const entriesUpTo = async (last: number): Promise<Map<number, FileEntry>> => {
      const entries = new Map<number, FileEntry>();
      for (; next !== undefined && next <= last; next = files.next().value) {
        const status = messageStatus(this.store.root, folder, next);
        if (status)
          entries.set(next, { folder, number: next, key: fileIdOf(status), state: stateOf(status) });
        this.done++;
        if (this.pacer.due) await this.pacer.pause({ label: "Checking the index", done: this.done });
      }
      return entries;
    };

    for await (const rows of rowsOf(this.database, folder, this.pacer)) {
      const entries = await entriesUpTo(rows[ROWS_AT_ONCE - 1]?.[1] ?? Number.POSITIVE_INFINITY);
      for (const row of rows) {
        const [, number, key, state] = row;
        const entry = entries.get(number);
        if (entry?.key === key && entry.state === state) entries.delete(number);
        else this.unmatchedRows.push({ folder, row });
      }
      for (const entry of entries.values()) this.unmatchedFiles.push(entry);
    }
  }

  /** A file that has only moved keeps its words. One that has changed where it stands is read again. */
  changes(): Omit<Changes, "stamps"> {
    const rowsByFile = groupBy(
      this.unmatchedRows,
      ({ row: [, , key, state] }) => `${key} ${withoutChangeTime(state)}`,
    );
    const moved = new Map<number, FileEntry>();
    const unindexed: FileEntry[] = [];
    for (const entry of this.unmatchedFiles) {
      const unmatched = rowsByFile.get(`${entry.key} ${withoutChangeTime(entry.state)}`)?.pop();
      const hasMoved = unmatched && (unmatched.folder !== entry.folder || unmatched.row[1] !== entry.number);
      if (hasMoved) moved.set(unmatched.row[0], entry);
      else unindexed.push(entry);
    }
    return {
      moved,
      unindexed,
      removed: this.unmatchedRows.map(({ row: [id] }) => id).filter((id) => !moved.has(id)),
    };
  }
}

/** Undefined if it would have to look at more than `maxFiles`. */
export async function findChanges(
  store: MailStore,
  file: IndexFile,
  thorough: boolean,
  pacer: Pacer,
  maxFiles: number = Number.POSITIVE_INFINITY,
): Promise<Changes | undefined> {
  const { database } = file;
  const before = await database.reading(pacer, () => storedStamps(database));
  const startedMs = Date.now();
  const folders = await searchedFolders(store, pacer);
  const stamps = new Map(["", ...folders].map((name) => [name, stampOf(store, name, startedMs)]));

  const scanner = new ChangeScanner(store, database, pacer);
  let files = 0;
  for (const name of folders) {
    const isSame = !thorough && stamps.get(name) !== UNKNOWN_STAMP && stamps.get(name) === before.get(name);
    if (isSame) continue;
    const numbers = messagesIn(store, name);
    files += numbers.size;
    if (files > maxFiles) return undefined;
    await scanner.compare(name, numbers);
  }
  for (const name of before.keys()) if (!stamps.has(name)) await scanner.compare(name, []);
  return { stamps, ...scanner.changes() };
}
