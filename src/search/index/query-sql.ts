// A query as SQL. What the user typed travels only as bound values.
import type { MailStore } from "../../store/mail-store.ts";
import type { Value } from "./database.ts";
import { folderMatcher, sequenceIn } from "./folders.ts";
import { IDS_PER_SECOND, type WordTable } from "./index-file.ts";
import type { Clause, Phrase, Query, Term, Test } from "./query.ts";

export interface Statement {
  sql: string;
  values: Value[];
}

type PhraseTerm = Term & Phrase;

function isAllPhrases(clause: Clause, negated: boolean): clause is PhraseTerm[] {
  return clause.every((term) => term.kind === "phrase" && term.negated === negated);
}

/** In FTS5's own language. */
function phraseMatch({ fields, words, isPrefix }: Phrase): string {
  return `{${fields.join(" ")}}: "${words.join(" ")}"${isPrefix ? " *" : ""}`;
}

function joinedMatch(phrases: readonly Phrase[], operator: "AND" | "OR"): string {
  return `(${phrases.map(phraseMatch).join(` ${operator} `)})`;
}

class Conditions {
  readonly values: Value[] = [];

  /** `id` is the column to compare dates with: FTS5 skips what is out of range only if it is its own. */
  constructor(
    private readonly store: MailStore,
    private readonly folders: ReadonlyMap<number, string>,
    private readonly id: string,
    private readonly table: WordTable,
  ) {}

  ofMatch(match: string): string {
    return `${this.table} MATCH ${this.bound(match)}`;
  }

  ofClause(clause: Clause): string {
    return `(${clause.map((term) => `${term.negated ? "NOT " : ""}(${this.ofTest(term)})`).join(" OR ")})`;
  }

  private bound(value: Value): string {
    return `?${this.values.push(value)}`;
  }

  private ofTest(test: Test): string {
    switch (test.kind) {
      case "phrase":
        // The plus keeps SQLite from looking each of these up in turn, when it should go through the hits.
        return `+id IN (SELECT rowid FROM ${this.table} WHERE ${this.ofMatch(phraseMatch(test))})`;
      case "folder": {
        const matches = folderMatcher(test.pattern);
        return `folder IN (${[...this.folders].flatMap(([id, name]) => (matches(name) ? id : []))})`;
      }
      case "sequence":
        return `messages.id IN (
          SELECT member.id FROM json_each(${this.bound(this.rangesOf(test.name))}) CROSS JOIN messages member
          WHERE member.folder = value ->> 0 AND member.number BETWEEN value ->> 1 AND value ->> 2
        )`;
      case "attachment":
        return "has_attachment";
      case "before":
        return `${this.id} < ${BigInt(test.seconds * IDS_PER_SECOND)}`;
      case "after":
        return `${this.id} >= ${BigInt((test.seconds + 1) * IDS_PER_SECOND)}`;
    }
  }

  /** Sequences are never in the index: they change all the time, and are quick to read. */
  private rangesOf(sequence: string): string {
    const ranges = [...this.folders].flatMap(([id, name]) =>
      sequenceIn(this.store, name, sequence).ranges.map((range) => [id, ...range]),
    );
    return JSON.stringify(ranges);
  }
}

/** Whether the query has a prefix, and each hit must have some word, so that `recent_words` can answer first. */
export function suitsRecentWords(query: Query): boolean {
  const hasPrefix = query.flat().some((term) => term.kind === "phrase" && term.isPrefix);
  return hasPrefix && query.some((clause) => isAllPhrases(clause, false));
}

/** Selects the ids of the hits, newest first. As much as FTS5 can say goes to it in one piece. */
export function selectHits(
  query: Query,
  store: MailStore,
  folders: ReadonlyMap<number, string>,
  table: WordTable,
): Statement {
  const wanted = query.filter((clause) => isAllPhrases(clause, false));
  if (wanted.length === 0) {
    const conditions = new Conditions(store, folders, "id", table);
    const where = query.map((clause) => conditions.ofClause(clause)).join(" AND ") || "0";
    return {
      sql: `SELECT id AS row FROM messages WHERE ${where} ORDER BY id DESC`,
      values: conditions.values,
    };
  }

  const unwanted = query.filter((clause) => isAllPhrases(clause, true));
  const others = query.filter((clause) => !isAllPhrases(clause, false) && !isAllPhrases(clause, true));
  const match = [
    `(${wanted.map((phrases) => joinedMatch(phrases, "OR")).join(" AND ")})`,
    ...unwanted.map((phrases) => joinedMatch(phrases, "AND")),
  ].join(" NOT ");
  const conditions = new Conditions(store, folders, `${table}.rowid`, table);
  const where = [conditions.ofMatch(match), ...others.map((clause) => conditions.ofClause(clause))];
  const tables = others.length > 0 ? `${table} CROSS JOIN messages ON id = +${table}.rowid` : table;
  return {
    sql: `SELECT ${table}.rowid AS row FROM ${tables} WHERE ${where.join(" AND ")} ORDER BY ${table}.rowid DESC`,
    values: conditions.values,
  };
}
