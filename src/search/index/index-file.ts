// Where the index is kept, what it holds, and starting it afresh.

import { accessSync, chmodSync, constants, mkdirSync, realpathSync, rmSync } from "node:fs";
import { basename, isAbsolute, join } from "node:path";
import { causeOf } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { packageVersion } from "../../base/package.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { statusOf } from "../../system/file-stamp.ts";
import { Database, IndexFailure } from "./database.ts";
import { wasWrittenByOthers } from "./integrity-stamp.ts";
import { FIELDS } from "./query.ts";

/** Goes up when the tables change, or what counts as a word. */
const FORMAT = 4;

/**
 * A message's id is its date times this, plus a count. So SQLite has the hits in order of date as it finds
 * them, and can stop after the first page.
 */
export const IDS_PER_SECOND = 65_536;

/**
 * FTS5 reads every occurrence of a prefix before it gives a row, which for `the*` in a million messages takes half
 * a second. So `recent_words` repeats the words of all messages from the id in `recent_from` on, and is asked first.
 */
export type WordTable = "words" | "recent_words";

/** It keeps no text, only where each word stands. */
const WORD_TABLE = `fts5 (
  ${FIELDS.map((field) => `"${field}"`).join(", ")}, links, content = '', contentless_delete = 1, tokenize = ascii
)`;

/** The mail directory itself is the folder named "". */
const SCHEMA = `
  CREATE TABLE notes (name TEXT PRIMARY KEY, value) WITHOUT ROWID;
  CREATE TABLE folders (id INTEGER PRIMARY KEY, name TEXT UNIQUE, stamp TEXT);
  CREATE TABLE messages (
    id INTEGER PRIMARY KEY, folder INTEGER, number INTEGER, key TEXT, state TEXT, has_attachment INTEGER
  );
  CREATE INDEX places ON messages (folder, number);
  CREATE VIRTUAL TABLE words USING ${WORD_TABLE};
  CREATE VIRTUAL TABLE recent_words USING ${WORD_TABLE};
  CREATE TABLE recent_from (id INTEGER);
  INSERT INTO recent_from VALUES (${Number.MIN_SAFE_INTEGER});
  CREATE TABLE people (id INTEGER PRIMARY KEY, address TEXT, name TEXT, words TEXT, UNIQUE (address, name));
  CREATE TABLE mentions (person INTEGER, message INTEGER, author INTEGER, PRIMARY KEY (person, message))
    WITHOUT ROWID;
  CREATE INDEX mentions_by_message ON mentions (message);
`;

/** FNV-1a. Loading node:crypto would take as long as a search. */
function shortHash(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const byte of Buffer.from(text)) hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(16);
}

function indexDirectory({ env, home, root }: MailStore): string {
  // The XDG specification says to ignore a relative path.
  const cache =
    env.XDG_CACHE_HOME && isAbsolute(env.XDG_CACHE_HOME) ? env.XDG_CACHE_HOME : join(home, ".cache");
  const mail = statusOf(root) ? realpathSync.native(root) : root;
  return join(cache, "tmh", `index-${basename(mail).slice(0, 40)}-${shortHash(mail)}`);
}

function makePrivateDirectory(path: string): void {
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
    if (((statusOf(path)?.mode ?? 0) & 0o777) !== 0o700) chmodSync(path, 0o700);
    accessSync(path, constants.W_OK);
  } catch (error) {
    throw new IndexFailure(`${path}: ${causeOf(error)}`);
  }
}

/** libsql lets go of a file only when it is collected, so each process opens an index once. */
const opened = new Map<string, IndexFile>();

export class IndexFile {
  readonly database: Database;
  readonly path: string;
  private readonly inode: number | undefined;
  private lockFile: Database | undefined;

  private constructor(private readonly directory: string) {
    makePrivateDirectory(directory);
    this.path = join(directory, "index.sqlite");
    this.database = new Database(this.path);
    this.inode = statusOf(this.path)?.ino;
  }

  /** The index of a mail directory, which may be empty or out of date. Throws IndexFailure. */
  static async open(store: MailStore, pacer: Pacer): Promise<IndexFile> {
    const directory = indexDirectory(store);
    const known = opened.get(directory);
    const file = known?.exists ? known : new IndexFile(directory);
    opened.set(directory, file);
    if (wasWrittenByOthers(file.path)) throw new IndexFailure("another program has written to it", true);
    await file.prepare(`${FORMAT} ${packageVersion()} ${store.profile.get("Fallback-Charset") ?? ""}`, pacer);
    return file;
  }

  /** Deletes the index that this process found damaged, unless another has replaced it since. */
  static discard(store: MailStore): void {
    const directory = indexDirectory(store);
    const isReplaced = opened.get(directory)?.exists === false;
    opened.delete(directory);
    try {
      if (!isReplaced) rmSync(directory, { recursive: true, force: true });
    } catch (error) {
      throw new IndexFailure(`${directory}: ${causeOf(error)}`);
    }
  }

  get exists(): boolean {
    return statusOf(this.path)?.ino === this.inode;
  }

  /** Held for the whole of an update, so that two never do the same work. */
  get updateLock(): Database {
    this.lockFile ??= new Database(join(this.directory, "update.lock"));
    return this.lockFile;
  }

  getMetadata<Note>(name: string): Note | undefined {
    return this.database.select<Note>("SELECT value AS row FROM notes WHERE name = ?", name)[0];
  }

  setMetadata(name: string, value: unknown): void {
    this.database.run("REPLACE INTO notes VALUES (?, ?)", name, JSON.stringify(value));
  }

  /** `version` holds all that decides which words a message has. */
  private async prepare(version: string, pacer: Pacer): Promise<void> {
    const { database } = this;
    const isEmpty = (): boolean => database.select("SELECT 1 AS row FROM sqlite_schema LIMIT 1").length === 0;
    const found =
      (await database.reading(pacer, () => (isEmpty() ? undefined : (this.getMetadata("version") ?? "")))) ??
      (await database.writing(pacer, () => {
        if (isEmpty()) {
          database.execute(SCHEMA);
          this.setMetadata("version", version);
        }
        return this.getMetadata("version");
      }));
    if (found !== version) throw new IndexFailure("it is of another version", true);
  }
}
