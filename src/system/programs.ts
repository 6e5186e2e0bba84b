// Running other programs. Each program that the user names starts here.
import { type ChildProcess, type SpawnOptions, spawn } from "node:child_process";
import { Readable } from "node:stream";
import type { Environment } from "../base/environment.ts";
import { Cancelled, causeOf, errorCode, UserError } from "../base/errors.ts";
import { type CommandLine, spawnArgumentsOf } from "./command-line.ts";

export interface StartOptions extends Pick<SpawnOptions, "stdio" | "signal" | "detached"> {
  env: Environment;
  cwd?: string;
}

export interface ProgramExit {
  /** Undefined if it exited with 0, else such as "exited with status 2". */
  failure: string | undefined;
  /** 1 if a signal ended it. */
  status: number;
  signal: NodeJS.Signals | undefined;
}

/** What a program wrote to those of its standard output and error that are pipes. */
export interface ProgramResult extends ProgramExit {
  output: Buffer;
  errorOutput: Buffer;
}

type ProgramInput = Readable | Uint8Array | string;

export class SpawnError extends UserError {
  readonly isMissing: boolean;

  constructor(program: string, cause: unknown) {
    super(`unable to run ${program}: ${causeOf(cause)}`);
    this.isMissing = errorCode(cause) === "ENOENT";
  }
}

export function startProgram(commandLine: CommandLine, options: StartOptions): ChildProcess {
  const { program, words, env } = spawnArgumentsOf(options.env, commandLine, options.cwd);
  return spawn(program, words, { ...options, env });
}

export function exitOf(status: number | null, signal: NodeJS.Signals | null): ProgramExit {
  const failure = signal ? `was ended by ${signal}` : `exited with status ${status}`;
  return { failure: status === 0 ? undefined : failure, status: status ?? 1, signal: signal ?? undefined };
}

/** Throws SpawnError if it did not start, and Cancelled if its abort signal stopped it. */
export function waitForExit(child: ChildProcess, name: string): Promise<ProgramExit> {
  return new Promise((resolve, reject) => {
    child.on("error", (error) =>
      reject(error.name === "AbortError" ? new Cancelled() : new SpawnError(name, error)),
    );
    child.on("close", (status, signal) => resolve(exitOf(status, signal)));
  });
}

/** Gives a started program its input, and collects its output until it exits. */
export function communicate(child: ChildProcess, name: string, input?: ProgramInput): Promise<ProgramResult> {
  return new Promise((resolve, reject) => {
    if (input !== undefined && child.stdin) {
      const source = input instanceof Readable ? input : Readable.from([input]);
      // A program may exit before it has read everything. Its status then says whether that was a failure.
      child.stdin.on("error", () => source.destroy());
      source.on("error", (error) => child.stdin?.end(() => reject(error)));
      source.pipe(child.stdin);
    }
    const output: Buffer[] = [];
    const errorOutput: Buffer[] = [];
    child.stdout?.on("data", (bytes: Buffer) => output.push(bytes));
    child.stderr?.on("data", (bytes: Buffer) => errorOutput.push(bytes));
    waitForExit(child, name).then(
      (exit) => resolve({ ...exit, output: Buffer.concat(output), errorOutput: Buffer.concat(errorOutput) }),
      reject,
    );
  });
}

export function runProgram(
  commandLine: CommandLine,
  { input, ...options }: StartOptions & { input?: ProgramInput },
): Promise<ProgramResult> {
  return communicate(startProgram(commandLine, options), commandLine[0], input);
}

/** The part of a command's context that running a program needs. */
export interface ProgramContext {
  readonly store: { readonly env: Environment };
  readonly pacer: { readonly signal?: AbortSignal };
  warn(message: string): void;
  lendTerminal<Result>(work: () => Promise<Result>): Promise<Result>;
}

export interface ProgramOptions {
  input?: ProgramInput;
  /** Added to the user's environment. */
  env?: Environment;
  cwd?: string;
}

/** Runs an editor, a pager or a viewer on the real terminal. */
export function runOnTerminal(
  context: ProgramContext,
  commandLine: CommandLine,
  options: ProgramOptions = {},
): Promise<ProgramExit> {
  return context.lendTerminal(() =>
    runProgram(commandLine, {
      ...options,
      env: { ...context.store.env, ...options.env },
      stdio: [options.input === undefined ? "inherit" : "pipe", "inherit", "inherit"],
    }),
  );
}

/** Runs a program for its output. What it writes to standard error becomes a warning. */
export async function runForOutput(
  context: ProgramContext,
  commandLine: CommandLine,
  options: ProgramOptions = {},
): Promise<ProgramResult> {
  const result = await runProgram(commandLine, {
    ...options,
    env: { ...context.store.env, ...options.env },
    stdio: [options.input === undefined ? "ignore" : "pipe", "pipe", "pipe"],
    signal: context.pacer.signal,
  });
  if (result.errorOutput.length > 0) context.warn(result.errorOutput.toString().trimEnd());
  return result;
}

/** What a shell line prints. Throws if it fails. */
export async function outputOfShellLine(
  context: ProgramContext,
  line: string,
  input?: Buffer,
): Promise<Buffer> {
  const { output, failure } = await runForOutput(context, ["/bin/sh", "-c", line], { input });
  if (failure) throw new UserError(`"${line}" ${failure}`);
  return output;
}
