import { spawn } from "node:child_process";
import { basename } from "node:path";
import { Readable } from "node:stream";
import type { Environment } from "../base/environment.ts";
import { Cancelled, causeOf, UserError } from "../base/errors.ts";
import type { MailContext } from "../store/context.ts";
import type { MailStore } from "../store/mail-store.ts";
import { type CommandLine, launchOf } from "./command-line.ts";

export interface ProgramOptions {
  input?: Readable | Uint8Array | string;
  /** Added to the user's environment. */
  env?: Environment;
  cwd?: string;
}

export interface ProgramEnd {
  /** Undefined if it exited with 0, else such as "exited with status 2". */
  failure: string | undefined;
  status: number;
}

/** The program that a profile entry names, unless it is merely one of the MH programs that do that job anyway. */
export function programEntry({ profile }: MailStore, name: string, ...builtIn: string[]): string | undefined {
  const entry = profile.get(name);
  const isBuiltIn = !entry || (!/\s/.test(entry) && builtIn.includes(basename(entry)));
  return isBuiltIn ? undefined : entry;
}

function run(
  context: MailContext,
  commandLine: CommandLine,
  { input, env, cwd }: ProgramOptions,
  onOutput?: (bytes: Buffer) => void,
): Promise<ProgramEnd> {
  const [program] = commandLine;
  const launch = launchOf({ ...context.store.env, ...env }, commandLine, cwd);
  return new Promise((resolve, reject) => {
    const output = onOutput ? "pipe" : "inherit";
    const withoutInput = onOutput ? "ignore" : "inherit";
    const child = spawn(launch.program, launch.words, {
      env: launch.env,
      cwd,
      stdio: [input === undefined ? withoutInput : "pipe", output, output],
      signal: onOutput && context.pacer.signal,
    });
    if (input !== undefined && child.stdin) {
      const source = input instanceof Readable ? input : Readable.from([Buffer.from(input)]);
      // A pager may quit before it has read everything.
      child.stdin.on("error", () => source.destroy());
      source.on("error", (error) => child.stdin?.end(() => reject(error)));
      source.pipe(child.stdin);
    }
    const complaints: Buffer[] = [];
    if (onOutput) child.stdout?.on("data", onOutput);
    child.stderr?.on("data", (bytes: Buffer) => complaints.push(bytes));
    child.on("error", (error) => {
      const wasStopped = error.name === "AbortError";
      reject(wasStopped ? new Cancelled() : new UserError(`unable to run ${program}: ${causeOf(error)}`));
    });
    child.on("close", (status, signal) => {
      if (complaints.length > 0) context.warn(Buffer.concat(complaints).toString().trimEnd());
      const failure = signal ? `was ended by ${signal}` : `exited with status ${status}`;
      resolve({ failure: status === 0 ? undefined : failure, status: status ?? 1 });
    });
  });
}

/** Runs an editor, a pager or a viewer on the real terminal. */
export function runOnTerminal(
  context: MailContext,
  commandLine: CommandLine,
  options: ProgramOptions = {},
): Promise<ProgramEnd> {
  return context.lendTerminal(() => run(context, commandLine, options));
}

/** Runs a program for its output. What it writes to standard error becomes a warning. */
export async function runForOutput(
  context: MailContext,
  commandLine: CommandLine,
  options: ProgramOptions = {},
): Promise<ProgramEnd & { output: Buffer }> {
  const chunks: Buffer[] = [];
  const end = await run(context, commandLine, options, (bytes) => chunks.push(bytes));
  return { ...end, output: Buffer.concat(chunks) };
}
