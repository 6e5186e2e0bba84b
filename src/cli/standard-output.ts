import { fstatSync } from "node:fs";
import { writeFully } from "../base/blocking.ts";
import { errorCode } from "../base/errors.ts";
import type { Output } from "../commands/core/context.ts";

const STDOUT = 1;
const STDERR = 2;
/** Small enough that `scan | head` stops early, large enough that writes cost nothing. */
const FLUSH_AT_CHARACTERS = 16 * 1024;
const DEFAULT_COLUMNS = 80;
/** What a shell reports for a program that SIGPIPE ended. */
const BROKEN_PIPE_STATUS = 141;

/** Looks at the descriptor first, because opening process.stdout on a pipe slows the start. */
export function isTerminal(descriptor: 0 | 1 | 2): boolean {
  if (!fstatSync(descriptor).isCharacterDevice()) return false;
  return process.getBuiltinModule("node:tty").isatty(descriptor);
}

/** Blocking, buffered writes, so that a slow pipe applies backpressure. A closed pipe exits quietly. */
export class StandardOutput implements Output {
  readonly isTerminal: boolean = isTerminal(STDOUT);
  private pending = "";

  get columns(): number {
    if (this.isTerminal) return process.stdout.columns || DEFAULT_COLUMNS;
    // As nmh does, so that `scan | less` fills the window.
    return (isTerminal(STDERR) && process.stderr.columns) || DEFAULT_COLUMNS;
  }

  write(data: string | Uint8Array): void {
    if (typeof data === "string") {
      this.pending += data;
      if (this.isTerminal || this.pending.length >= FLUSH_AT_CHARACTERS) this.flush();
    } else {
      this.flush();
      this.send(data);
    }
  }

  flush(): void {
    const text = this.pending;
    this.pending = "";
    this.send(Buffer.from(text));
  }

  private send(bytes: Uint8Array): void {
    try {
      writeFully(STDOUT, bytes);
    } catch (error) {
      if (errorCode(error) === "EPIPE") process.exit(BROKEN_PIPE_STATUS);
      throw error;
    }
  }
}
