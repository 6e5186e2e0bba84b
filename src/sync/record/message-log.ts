import {
  appendFileSync,
  closeSync,
  fsyncSync,
  openSync,
  readFileSync,
  statSync,
  truncateSync,
} from "node:fs";
import { attempt } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { fileStamp } from "../../system/file-stamp.ts";
import { replaceFile } from "../../system/replace-file.ts";
import type { SyncEntry } from "./entry.ts";
import { fromStoredJson, toStoredJson } from "./stored-keys.ts";

/** The file is compacted when it has `COMPACT_MIN_LINES` more than this many lines for each entry. */
const COMPACT_LINES_PER_ENTRY = 2.5;
const COMPACT_MIN_LINES = 1000;

export class DamagedLog extends Error {}

/** A line of the file: an entry, which replaces any earlier one of its id, or the id of one that is dropped. */
type LogLine = SyncEntry | number;

function parseLine(text: string): LogLine | undefined {
  try {
    const line = fromStoredJson<LogLine>(text);
    if (typeof line === "number") return line;
    const isEntry =
      typeof line.id === "number" && typeof line.hash === "string" && typeof line.mailbox === "string";
    return isEntry ? line : undefined;
  } catch {
    return undefined;
  }
}

function textOf(lines: readonly LogLine[]): string {
  return lines.map((line) => `${toStoredJson(line)}\n`).join("");
}

/** Every entry of an account, in a file that is only appended to, so that a kill can cut off no more than a line. */
export class MessageLog {
  private readonly entries = new Map<number, SyncEntry>();
  private lastId = 0;
  private lines = 0;
  /** The length of the file, less any incomplete last line. */
  private length = 0;
  private stamp = "";
  private isFlushed = true;

  constructor(
    private readonly path: string,
    /** Keeps changes in memory. */
    private readonly isReadOnly: boolean,
  ) {}

  async read(pacer: Pacer): Promise<MessageLog> {
    const { path } = this;
    const bytes = attempt(`read ${path}`, () => readFileSync(path));
    for (let end = bytes.indexOf("\n"); end >= 0; end = bytes.indexOf("\n", this.length)) {
      const line = parseLine(bytes.toString("utf8", this.length, end));
      if (line === undefined) throw new DamagedLog(`${path}:${this.lines + 1}: the line is damaged`);
      this.apply(line);
      this.length = end + 1;
      if (pacer.due) await pacer.pause({ label: "Reading the sync record", done: end, total: bytes.length });
    }
    this.stamp = fileStamp(this.path);
    return this;
  }

  /** False once another process has written to the file, or a write of ours has failed. */
  get isCurrent(): boolean {
    return this.stamp === fileStamp(this.path);
  }

  all(): Iterable<SyncEntry> {
    return this.entries.values();
  }

  newId(): number {
    return ++this.lastId;
  }

  put(entries: readonly SyncEntry[]): void {
    this.append(entries);
  }

  drop(entries: readonly SyncEntry[]): void {
    this.append(entries.map(({ id }) => id));
  }

  /** Makes what was written survive a power cut. */
  flush(): void {
    if (this.isFlushed) return;
    const descriptor = openSync(this.path, "r");
    try {
      attempt(`write ${this.path}`, () => fsyncSync(descriptor));
    } finally {
      closeSync(descriptor);
    }
    this.isFlushed = true;
  }

  async compactIfDue(pacer: Pacer): Promise<void> {
    const { entries } = this;
    if (this.lines < COMPACT_MIN_LINES + entries.size * COMPACT_LINES_PER_ENTRY) return;
    const lines: string[] = [];
    for (const entry of entries.values()) {
      lines.push(textOf([entry]));
      if (pacer.due) await pacer.pause({ label: "Saving", done: lines.length, total: entries.size });
    }
    const bytes = Buffer.from(lines.join(""));
    replaceFile(this.path, bytes);
    [this.lines, this.length, this.stamp] = [lines.length, bytes.length, fileStamp(this.path)];
  }

  private append(lines: readonly LogLine[]): void {
    if (lines.length > 0 && !this.isReadOnly) this.write(Buffer.from(textOf(lines)));
    for (const line of lines) this.apply(line);
  }

  private write(bytes: Buffer): void {
    attempt(`write ${this.path}`, () => {
      // A kill or a full disk may have left half a line.
      if (statSync(this.path).size > this.length) truncateSync(this.path, this.length);
      appendFileSync(this.path, bytes);
    });
    this.length += bytes.length;
    this.stamp = fileStamp(this.path);
    this.isFlushed = false;
  }

  private apply(line: LogLine): void {
    this.lines++;
    if (typeof line === "number") this.entries.delete(line);
    else this.entries.set(line.id, line);
    this.lastId = Math.max(this.lastId, typeof line === "number" ? line : line.id);
  }
}
