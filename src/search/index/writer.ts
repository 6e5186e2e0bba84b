// Changing the index's rows. The caller holds the update lock, and a transaction.

import type { Changes } from "./changes.ts";
import type { Database } from "./database.ts";
import { IDS_PER_SECOND, type WordTable } from "./index-file.ts";
import { folderNames } from "./index-source.ts";
import { FIELDS } from "./query.ts";
import type { People } from "./searchable-message.ts";
import type { Hit, Person } from "./source.ts";
import { spacedWords } from "./words.ts";

/** All that the index keeps of a message. */
export interface IndexDocument extends Hit, People {
  hasAttachment: boolean;
  /** Each of FIELDS, folded, and then the thread ids. */
  columns: string[];
}

const COLUMNS = [...FIELDS, "links"];
const GIVEN = "(SELECT value FROM json_each(?))";

const WORD_TABLES: readonly WordTable[] = ["words", "recent_words"];
/** The share of the messages that `recent_words` holds. A prefix with too few hits there is quick in `words`. */
const RECENT_SHARE = 0.02;

export class IndexWriter {
  private folderIds = new Map<string, number>();
  private readonly personIds = new Map<string, number>();

  constructor(private readonly database: Database) {}

  /** Applies the changes that need no message to be read. */
  applyMovesAndRemovals({ stamps, moved, removed }: Changes): void {
    const { database } = this;
    const names = JSON.stringify([...stamps.keys()]);
    database.run("INSERT OR IGNORE INTO folders (name) SELECT value FROM json_each(?)", names);
    database.run(`DELETE FROM folders WHERE name NOT IN ${GIVEN}`, names);
    this.folderIds = new Map([...folderNames(database)].map(([id, name]) => [name, id]));
    for (const [id, { folder, number, state }] of moved) {
      const sql = "UPDATE messages SET folder = ?, number = ?, state = ? WHERE id = ?";
      database.run(sql, this.folderIds.get(folder) ?? null, number, state, id);
    }
    if (removed.length > 0) this.remove(JSON.stringify(removed.toSorted((a, b) => a - b)));
  }

  setStamps(stamps: Iterable<[name: string, stamp: string]>): void {
    for (const [name, stamp] of stamps) {
      this.database.run("UPDATE folders SET stamp = ?2 WHERE name = ?1 AND stamp IS NOT ?2", name, stamp);
    }
  }

  /** How many messages the index has. */
  count(): number {
    return this.database.select<number>("SELECT count(*) AS row FROM messages")[0] ?? 0;
  }

  /** `finalCount` is how many messages the index will have when this update ends. */
  add(documents: readonly IndexDocument[], finalCount: number): void {
    const { database } = this;
    const ids = this.freeIds(documents);
    const rows = documents.map((document, index) => ({ ...document, id: ids[index] ?? 0 }));
    // FTS5 writes out all that it holds in memory whenever an id is lower than the one before.
    rows.sort((a, b) => a.id - b.id);
    const mentions: (number | null)[][] = [];
    for (const { id, folder, number, key, state, hasAttachment, author, recipients } of rows) {
      const folderId = this.folderIds.get(folder) ?? null;
      database.run(
        "INSERT INTO messages VALUES (?, ?, ?, ?, ?, ?)",
        id,
        folderId,
        number,
        key,
        state,
        +hasAttachment,
      );
      const authorId = author ? this.idOf(author) : null;
      for (const recipient of recipients) mentions.push([this.idOf(recipient), id, authorId]);
      if (authorId) mentions.push([authorId, id, null]);
    }
    const addMentions =
      "INSERT OR IGNORE INTO mentions SELECT value ->> 0, value ->> 1, value ->> 2 FROM json_each(?)";
    database.run(addMentions, JSON.stringify(mentions));
    this.addWords("words", rows);
    const recentFrom = this.trimRecent(Math.floor(finalCount * RECENT_SHARE));
    this.addWords(
      "recent_words",
      rows.filter(({ id }) => id >= recentFrom),
    );
  }

  /** Rewrites the words, so that those of removed messages are no longer in the file. */
  purge(): void {
    for (const table of WORD_TABLES)
      this.database.execute(`INSERT INTO ${table} (${table}) VALUES ('optimize')`);
  }

  private addWords(table: WordTable, rows: readonly { id: number; columns: string[] }[]): void {
    const sql = `INSERT INTO ${table} (rowid, ${COLUMNS.map((name) => `"${name}"`)})
      VALUES (CAST(? AS INTEGER), ${COLUMNS.map(() => "?")})`;
    for (const { id, columns } of rows) this.database.run(sql, id, ...columns);
  }

  /** Leaves at most `count` messages recent, and returns the lowest id that is. That id never goes down. */
  private trimRecent(count: number): number {
    const { database } = this;
    database.run(
      `UPDATE recent_from SET id = max(id, coalesce(
        (SELECT messages.id + 1 FROM messages ORDER BY messages.id DESC LIMIT 1 OFFSET ?), id
      ))`,
      count,
    );
    database.run("DELETE FROM recent_words WHERE rowid < (SELECT id FROM recent_from)");
    return database.select<number>("SELECT id AS row FROM recent_from")[0] ?? 0;
  }

  private remove(ids: string): void {
    const { database } = this;
    const people = database.select(
      `SELECT DISTINCT person AS row FROM mentions WHERE message IN ${GIVEN}`,
      ids,
    );
    for (const table of WORD_TABLES) database.run(`DELETE FROM ${table} WHERE rowid IN ${GIVEN}`, ids);
    database.run(`DELETE FROM messages WHERE id IN ${GIVEN}`, ids);
    database.run(`DELETE FROM mentions WHERE message IN ${GIVEN}`, ids);
    database.run(
      `DELETE FROM people WHERE id IN ${GIVEN} AND NOT EXISTS (SELECT 1 FROM mentions WHERE person = id)`,
      JSON.stringify(people),
    );
  }

  /** If a second's ids are used up, those of the next second are taken. */
  private freeIds(documents: readonly IndexDocument[]): number[] {
    const sql = `SELECT json_array(value, coalesce(
        (SELECT max(messages.id) + 1 FROM messages WHERE messages.id >= value AND messages.id < value + ${IDS_PER_SECOND}), value
      )) AS row FROM json_each(?)`;
    const firstFree = (starts: number[]): [number, number][] =>
      this.database.select(sql, JSON.stringify(starts));
    const nextByStart = new Map(firstFree(documents.map(({ seconds }) => seconds * IDS_PER_SECOND)));
    return documents.map(({ seconds }) => {
      for (let start = seconds * IDS_PER_SECOND; ; start += IDS_PER_SECOND) {
        const id = nextByStart.get(start) ?? firstFree([start])[0]?.[1] ?? start;
        nextByStart.set(start, Math.min(id + 1, start + IDS_PER_SECOND));
        if (id < start + IDS_PER_SECOND) return id;
      }
    });
  }

  private idOf({ name, address }: Person): number {
    const both = JSON.stringify([address, name]);
    let id = this.personIds.get(both);
    if (id === undefined) {
      const sql = "SELECT id AS row FROM people WHERE address = ? AND name = ?";
      id =
        this.database.select<number>(sql, address, name)[0] ??
        this.database.run(
          "INSERT INTO people VALUES (NULL, ?, ?, ?)",
          address,
          name,
          spacedWords(`${name} ${address}`),
        );
      this.personIds.set(both, id);
    }
    return id;
  }
}
