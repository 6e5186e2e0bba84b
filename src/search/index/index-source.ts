// Answers from the index, as it stands.
import type { Pacer } from "../../base/pacer.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { Database } from "./database.ts";
import { IDS_PER_SECOND, type WordTable } from "./index-file.ts";
import type { Query } from "./query.ts";
import { selectHits, suitsRecentWords } from "./query-sql.ts";
import { type Hit, type Mentions, newestFirst, type SearchSource } from "./source.ts";

/** A few milliseconds' worth. */
const ROWS_AT_ONCE = 1000;
/** Ids do not order the messages of one second. This many more than a limit are read, so that we can. */
const SPARE_ROWS = 64;

function secondsOfId(id: number): number {
  return Math.floor(id / IDS_PER_SECOND);
}

export function folderNames(database: Database): Map<number, string> {
  return new Map(database.select("SELECT json_array(id, name) AS row FROM folders WHERE name != ''"));
}

/** `ids` is a query for them, or a list. */
export function hitsWithIds(database: Database, ids: string): Hit[] {
  const rows = database.select<[number, string, number, string, string]>(
    `SELECT json_array(messages.id, name, number, key, state) AS row
     FROM messages CROSS JOIN folders ON folders.id = folder WHERE messages.id IN (${ids})`,
  );
  return rows.map(([id, folder, number, key, state]) => ({
    folder,
    number,
    key,
    state,
    seconds: secondsOfId(id),
  }));
}

export class IndexSource implements SearchSource {
  constructor(
    private readonly store: MailStore,
    private readonly database: Database,
  ) {}

  async hits(query: Query, pacer: Pacer, limit?: number): Promise<Hit[]> {
    const { database, store } = this;
    const wanted = limit ? limit + SPARE_ROWS : -1;
    const idsIn = (table: WordTable): number[] => {
      const { sql, values } = selectHits(query, store, folderNames(database), table);
      return database.select<number>(`${sql} LIMIT ?`, ...values, wanted);
    };
    const ids = await database.reading(pacer, () => {
      const recent = limit && suitsRecentWords(query) ? idsIn("recent_words") : [];
      return recent.length === wanted ? recent : idsIn("words");
    });
    return (await this.withIds(ids, pacer)).slice(0, limit);
  }

  async withThreadIds(links: readonly string[], pacer: Pacer): Promise<Hit[]> {
    const sql = `SELECT DISTINCT words.rowid AS row FROM json_each(?) CROSS JOIN words
                 WHERE words MATCH 'links: "' || value || '"'`;
    const { database } = this;
    const ids = await database.reading(pacer, () => database.select<number>(sql, JSON.stringify(links)));
    return this.withIds(ids, pacer);
  }

  async mentions(
    starts: readonly string[],
    includes: (folder: string) => boolean,
    pacer: Pacer,
  ): Promise<Mentions[]> {
    const { database } = this;
    const names = await database.reading(pacer, () => folderNames(database));
    const excluded = [...names].filter(([, name]) => !includes(name)).map(([id]) => id);
    const sql = `
      SELECT json_array(
        name, address, (SELECT address FROM people WHERE id = author), json_group_array(message)
      ) AS row
      FROM people CROSS JOIN mentions ON person = id
      WHERE ${starts.map(() => "instr(words, ?)").join(" AND ") || "1"}
        AND message NOT IN (SELECT messages.id FROM messages WHERE folder IN (${excluded.join()}))
      GROUP BY id, author`;
    const rows = await database.reading(pacer, () =>
      database.select<[string, string, string | null, number[]]>(sql, ...starts.map((start) => ` ${start}`)),
    );
    return rows.map(([name, address, by, ids]) => ({
      name,
      address,
      by: by ?? undefined,
      seconds: ids.map(secondsOfId),
    }));
  }

  private async withIds(ids: readonly number[], pacer: Pacer): Promise<Hit[]> {
    const { database } = this;
    const hits: Hit[] = [];
    for (let done = 0; done < ids.length; done += ROWS_AT_ONCE) {
      if (done > 0 && pacer.due) await pacer.pause({ label: "Searching", done, total: ids.length });
      const some = ids.slice(done, done + ROWS_AT_ONCE).join();
      hits.push(...(await database.reading(pacer, () => hitsWithIds(database, some).reverse())));
    }
    return hits.sort(newestFirst);
  }
}
