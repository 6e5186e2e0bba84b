// A program in a pseudo-terminal, with the job control and the signals that it would have under a shell.
import { constants } from "node:os";
import type { IPty } from "node-pty";
import type { Environment } from "../../base/environment.ts";
import { canLoad, onDemand } from "../../base/package.ts";
import { nativeCall } from "../../system/c-library.ts";
import { type CommandLine, spawnArgumentsOf } from "../../system/command-line.ts";
import { exitOf, type ProgramExit } from "../../system/programs.ts";
import type { Size } from "../terminal/pane.ts";

const nodePty = onDemand<typeof import("node-pty")>("node-pty");

const F_SETFD = 2;
const FD_CLOEXEC = 1;
/** A shell reports death by a signal as this plus the signal's number. */
const SIGNAL_STATUS_BASE = 128;

/**
 * Without a shell above it, the program could not suspend itself: the kernel would drop its SIGTSTP, and nothing
 * would continue it after a SIGSTOP. This one suspends the reader in its place.
 */
const JOB_CONTROL = `set -m
"$@"
status=$?
while [ $status -gt ${SIGNAL_STATUS_BASE} ]; do
  case $(kill -l $status 2>/dev/null) in TSTP | STOP) ;; *) break ;; esac
  kill -s TSTP $PPID
  fg >/dev/null
  status=$?
done
exit $status`;

/** False where node-pty is not installed, or has no binary for this system. */
export function hasPty(): boolean {
  return canLoad(nodePty);
}

function signalNamed(number: number): NodeJS.Signals | undefined {
  const [name] = Object.entries(constants.signals).find(([, value]) => value === number) ?? [];
  return name as NodeJS.Signals | undefined;
}

export class PtyProgram {
  readonly exited: Promise<ProgramExit>;
  private readonly pty: IPty & { fd: number };
  private unwritten: Buffer[] = [];
  private isRunning = true;

  constructor(
    commandLine: CommandLine,
    userEnv: Environment,
    { width, height }: Size,
    onOutput: (text: string) => void,
  ) {
    const { program, words, env } = spawnArgumentsOf(userEnv, commandLine);
    this.pty = nodePty().spawn("/bin/sh", ["-c", JOB_CONTROL, "sh", program, ...words], {
      cols: width,
      rows: height,
      // node-pty would pass an undefined value as the word "undefined".
      env: Object.fromEntries(Object.entries(env).filter(([, value]) => value !== undefined)),
    }) as IPty & { fd: number };
    // A viewer that inherited the descriptor would keep the program from its SIGHUP when we are killed.
    nativeCall("int fcntl(int, int, ...)")(this.pty.fd, F_SETFD, "int", FD_CLOEXEC);
    this.pty.onData(onOutput);
    this.exited = new Promise((resolve) => {
      this.pty.onExit(({ exitCode, signal }) => {
        this.isRunning = false;
        const name = signalNamed(signal || exitCode - SIGNAL_STATUS_BASE);
        resolve(name ? exitOf(null, name) : exitOf(exitCode, null));
      });
    });
  }

  /** What is written in one turn of the event loop arrives together, so that Alt and a key stay one key. */
  write(data: string | Buffer): void {
    if (this.unwritten.length === 0) setImmediate(() => this.flush());
    this.unwritten.push(Buffer.from(data));
  }

  resize({ width, height }: Size): void {
    this.unlessEnded(() => this.pty.resize(width, height));
  }

  /** Signals the foreground job, as a terminal does. */
  kill(signal: NodeJS.Signals): void {
    this.unlessEnded(() => {
      const group = nativeCall("int tcgetpgrp(int)")(this.pty.fd);
      if (group > 1) process.kill(-group, signal);
    });
  }

  private flush(): void {
    if (this.isRunning) this.pty.write(Buffer.concat(this.unwritten));
    this.unwritten = [];
  }

  private unlessEnded(work: () => void): void {
    try {
      if (this.isRunning) work();
    } catch {
      // The program has just ended, which `exited` tells.
    }
  }
}
