// The one file that knows libsql.

import { closeSync, openSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import type Libsql from "libsql";
import { causeOf, errorCode } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { onDemand } from "../../base/package.ts";

const libsql = onDemand<typeof Libsql>("libsql");

/** A commit takes some tens of milliseconds. Whoever holds the file for this long has been stopped. */
const BUSY_TIMEOUT_MS = 10_000;
const RETRY_MS = 5;
/** More than an update uses. Searches add new ones without end. */
const MAX_KEPT_STATEMENTS = 50;
/** SQLite's primary result codes. An extended code has one in its low byte. */
const [BUSY, FULL] = [5, 13];

/** A number is bound as a float, so a statement that needs an integer must cast it. */
export type Value = string | number | null;

/** Any failure of the index. Corruption is cured by rebuilding it. */
export class IndexFailure extends Error {
  constructor(
    message: string,
    readonly isCorruption: boolean = false,
  ) {
    super(message);
  }
}

class Busy extends IndexFailure {
  constructor() {
    super("another program is holding it");
  }
}

function withIndexErrors<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    const code = ((error as { rawCode?: number }).rawCode ?? 0) & 0xff;
    throw code === BUSY ? new Busy() : new IndexFailure(causeOf(error), code !== FULL);
  }
}

function loadLibrary(): typeof Libsql {
  // It picks its binary from a diagnostic report, which would look up the name of every open socket's peer.
  Object.assign(process.report, { excludeNetwork: true });
  try {
    return libsql();
  } catch (error) {
    throw new IndexFailure(`SQLite did not load: ${causeOf(error).split("\n")[0]}`);
  }
}

/** SQLite would make it readable to all. Closing a file that exists would drop this process's locks on it. */
function createPrivately(path: string): void {
  try {
    closeSync(openSync(path, "wx", 0o600));
  } catch (error) {
    if (errorCode(error) !== "EEXIST") throw new IndexFailure(`${path}: ${causeOf(error)}`);
  }
}

/**
 * One SQLite file. It keeps the plain rollback journal, since a write-ahead log needs shared memory, which
 * fails on NFS and kills the process if the file is cut short.
 */
export class Database {
  private readonly connection: Libsql.Database;
  private readonly statements = new Map<string, Libsql.Statement>();

  constructor(path: string) {
    const Connection = loadLibrary();
    createPrivately(path);
    this.connection = withIndexErrors(() => new Connection(path));
  }

  execute(script: string): void {
    withIndexErrors(() => this.connection.exec(script));
  }

  /** For a statement that gives no rows. Returns the id of the row that was inserted last. */
  run(sql: string, ...values: Value[]): number {
    return withIndexErrors(() => Number(this.prepared(sql).run(values).lastInsertRowid));
  }

  /**
   * The rows of a query whose one column, `row`, holds a JSON array or a number. They cross from SQLite as
   * one string, which is several times quicker than a row at a time.
   */
  select<Row>(query: string, ...values: Value[]): Row[] {
    const sql = `SELECT '[' || coalesce(group_concat(row), '') || ']' FROM (${query})`;
    return withIndexErrors(() => {
      const [[text]] = this.prepared(sql).raw().all(values) as [[string]];
      return JSON.parse(text);
    });
  }

  /** Runs `work` on one state of the file. While another process commits, it waits without blocking. */
  async reading<Result>(pacer: Pacer, work: () => Result): Promise<Result> {
    return this.transaction("BEGIN; SELECT 1 FROM sqlite_schema WHERE 0", pacer, work);
  }

  /** All that `work` writes is kept, or none of it. */
  async writing<Result>(pacer: Pacer, work: () => Result): Promise<Result> {
    return this.transaction("BEGIN IMMEDIATE", pacer, work);
  }

  /** Makes the file a lock, which the kernel frees if the process dies. False if it is taken. */
  tryLock(): boolean {
    return !this.connection.inTransaction && this.tryBegin("BEGIN IMMEDIATE");
  }

  /** Also ends a transaction that failed. */
  unlock(): void {
    if (this.connection.inTransaction) this.execute("ROLLBACK");
  }

  private prepared(sql: string): Libsql.Statement {
    if (this.statements.size > MAX_KEPT_STATEMENTS) this.statements.clear();
    const statement = this.statements.get(sql) ?? this.connection.prepare(sql);
    this.statements.set(sql, statement);
    return statement;
  }

  private tryBegin(begin: string): boolean {
    try {
      this.execute(`PRAGMA busy_timeout = 0; ${begin}`);
      return true;
    } catch (error) {
      this.unlock();
      if (error instanceof Busy) return false;
      throw error;
    }
  }

  private async transaction<Result>(begin: string, pacer: Pacer, work: () => Result): Promise<Result> {
    const deadline = Date.now() + BUSY_TIMEOUT_MS;
    while (!this.tryBegin(begin)) {
      if (Date.now() > deadline) throw new Busy();
      await sleep(RETRY_MS);
      await pacer.pause({ label: "Waiting for the index", done: 0 });
    }
    try {
      const result = work();
      this.execute(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}; COMMIT`);
      return result;
    } finally {
      this.unlock();
    }
  }
}
