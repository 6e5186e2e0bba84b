// Comparing the index with the folders. Nothing here reads a message or writes.

import { join } from "node:path";
import { groupBy } from "../../base/collections.ts";
import type { Pacer } from "../../base/pacer.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { fileIdOf } from "../../store/message.ts";
import { stableStamp } from "../../system/file-stamp.ts";
import type { Database } from "./database.ts";
import { messagesIn, searchedFolders } from "./folders.ts";
import type { IndexFile } from "./index-file.ts";
import { hitsWithIds } from "./index-source.ts";
import { isUnchanged, messageStatus, stateOf, UNSURE, withoutChangeTime } from "./stamps.ts";

/**
 * A file that is rewritten in place leaves its directory as it was. So a quick check looks at this many of
 * the newest messages, which is a few milliseconds' work, and holds only for a while after a thorough one.
 */
const SPOT_CHECKS = 500;
const TRUST_MS = 10 * 60 * 1000;
/** How much of a folder's rows is read between two pauses. */
const ROWS_AT_ONCE = 2000;

/** A message's file as it is now. */
export interface Sighting {
  folder: string;
  number: number;
  key: string;
  state: string;
}

export interface Changes {
  /** Of each folder that is searched, as they were before it was read. */
  stamps: Map<string, string>;
  /** The ids of the messages that are gone, or no longer what they were. */
  removed: number[];
  /** By id. */
  moved: Map<number, Sighting>;
  /** In rising order within each folder. */
  unread: Sighting[];
}

/** The mail directory's stamp also changes with the profile's choice of folders. */
function stampOf(store: MailStore, name: string, sinceMs: number): string {
  const stamp = stableStamp(join(store.root, name), sinceMs) ?? UNSURE;
  return name === "" && stamp !== UNSURE ? `${stamp} ${store.profile.get("Index-Except") ?? ""}` : stamp;
}

function storedStamps(database: Database): Map<string, string> {
  return new Map(database.select("SELECT json_array(name, stamp) AS row FROM folders"));
}

export interface Doubt {
  /** Whether something is known to have changed. */
  isBehind: boolean;
  /** Whether every file must be looked at, and not only those in the directories that have changed. */
  needsThorough: boolean;
}

export async function doubtAbout(store: MailStore, file: IndexFile, pacer: Pacer): Promise<Doubt> {
  const { database } = file;
  const [checkedMs, stamps, newest] = await database.reading(
    pacer,
    () =>
      [
        file.note<number>("checked") ?? 0,
        storedStamps(database),
        hitsWithIds(database, `SELECT id FROM messages ORDER BY id DESC LIMIT ${SPOT_CHECKS}`),
      ] as const,
  );
  const changed = new Set<string>();
  for (const [name, stamp] of stamps)
    if (stamp === UNSURE || stamp !== stampOf(store, name, Date.now())) changed.add(name);
  const hasRewrites = !newest.every((hit) => changed.has(hit.folder) || isUnchanged(store.root, hit));
  return {
    isBehind: checkedMs === 0 || changed.size > 0 || hasRewrites,
    needsThorough: hasRewrites || Math.abs(Date.now() - checkedMs) > TRUST_MS,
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

class Survey {
  /** The rows and the files that did not match each other. */
  private readonly strays: { folder: string; row: Row }[] = [];
  private readonly strangers: Sighting[] = [];
  private done = 0;

  constructor(
    private readonly store: MailStore,
    private readonly database: Database,
    private readonly pacer: Pacer,
  ) {}

  async compare(folder: string, numbers: Iterable<number>): Promise<void> {
    const files = numbers[Symbol.iterator]();
    let next: number | undefined = files.next().value;
    const sightingsUpTo = async (last: number): Promise<Map<number, Sighting>> => {
      const sightings = new Map<number, Sighting>();
      for (; next !== undefined && next <= last; next = files.next().value) {
        const status = messageStatus(this.store.root, folder, next);
        if (status)
          sightings.set(next, { folder, number: next, key: fileIdOf(status), state: stateOf(status) });
        this.done++;
        if (this.pacer.due) await this.pacer.pause({ label: "Checking the index", done: this.done });
      }
      return sightings;
    };

    for await (const rows of rowsOf(this.database, folder, this.pacer)) {
      const sightings = await sightingsUpTo(rows[ROWS_AT_ONCE - 1]?.[1] ?? Number.POSITIVE_INFINITY);
      for (const row of rows) {
        const [, number, key, state] = row;
        const sighting = sightings.get(number);
        if (sighting?.key === key && sighting.state === state) sightings.delete(number);
        else this.strays.push({ folder, row });
      }
      for (const sighting of sightings.values()) this.strangers.push(sighting);
    }
  }

  /** A file that has only moved keeps its words. One that has changed where it stands is read again. */
  outcome(): Omit<Changes, "stamps"> {
    const straysByFile = groupBy(
      this.strays,
      ({ row: [, , key, state] }) => `${key} ${withoutChangeTime(state)}`,
    );
    const moved = new Map<number, Sighting>();
    const unread: Sighting[] = [];
    for (const sighting of this.strangers) {
      const stray = straysByFile.get(`${sighting.key} ${withoutChangeTime(sighting.state)}`)?.pop();
      const hasMoved = stray && (stray.folder !== sighting.folder || stray.row[1] !== sighting.number);
      if (hasMoved) moved.set(stray.row[0], sighting);
      else unread.push(sighting);
    }
    return { moved, unread, removed: this.strays.map(({ row: [id] }) => id).filter((id) => !moved.has(id)) };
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

  const survey = new Survey(store, database, pacer);
  let files = 0;
  for (const name of folders) {
    const isSame = !thorough && stamps.get(name) !== UNSURE && stamps.get(name) === before.get(name);
    if (isSame) continue;
    const numbers = messagesIn(store, name);
    files += numbers.size;
    if (files > maxFiles) return undefined;
    await survey.compare(name, numbers);
  }
  for (const name of before.keys()) if (!stamps.has(name)) await survey.compare(name, []);
  return { stamps, ...survey.outcome() };
}
