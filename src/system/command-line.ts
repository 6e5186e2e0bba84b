import { accessSync, constants, existsSync, lstatSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import type { Environment } from "../base/environment.ts";
import { packageRoot } from "../base/package.ts";

/** Where the build puts a program for each of our commands. */
export const LIBEXEC_DIRECTORY: string = join(packageRoot, "dist", "libexec");

export type CommandLine = [program: string, ...words: string[]];

/** What `spawn` is given. */
export interface SpawnArguments {
  program: string;
  words: string[];
  env: Environment;
}

/** What the system searches when there is no PATH. */
const USUAL_PATH = "/usr/bin:/bin";
const SHELL_SYNTAX = /[$&*(){}[\]'";\\|?<>~`\n=]/;

/**
 * How to run a program that the user named, as in `Editor: vim -n`, with more arguments. Only the
 * user's own text ever reaches a shell: the extra arguments travel as "$@".
 */
export function commandLineOf(entry: string, extra: readonly string[] = []): CommandLine {
  if (SHELL_SYNTAX.test(entry)) {
    return ["/bin/sh", "-c", extra.length > 0 ? `${entry} "$@"` : entry, "sh", ...extra];
  }
  const [program = "", ...words] = entry.trim().split(/\s+/);
  return [program, ...words, ...extra];
}

/** Runs the same tmh and the same Node as this process, whatever the PATH has. */
export function tmhCommandLine(words: readonly string[]): CommandLine {
  return [process.execPath, join(packageRoot, "bin", "tmh"), ...words];
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function isInstalled(env: Environment, program: string, cwd: string): boolean {
  const directories = program.includes("/") ? ["."] : (env.PATH ?? USUAL_PATH).split(delimiter);
  return directories.some((directory) => isExecutable(resolve(cwd, directory, program)));
}

/** Our program of that name, if `program` is an MH program that is not installed. */
function bundledProgram(env: Environment, program: string, cwd: string): string | undefined {
  const ours = join(LIBEXEC_DIRECTORY, basename(program));
  return existsSync(ours) && statSync(ours).isFile() && !isInstalled(env, program, cwd) ? ours : undefined;
}

/** Whether the program of a profile entry can be found. Only running it would tell for a shell line. */
export function canRun(env: Environment, entry: string): boolean {
  const [program] = commandLineOf(entry);
  return isInstalled(env, program, ".") || bundledProgram(env, program, ".") !== undefined;
}

/**
 * How to start a command line so that it needs no nmh. An MH program that is missing, whether named bare or by
 * a path, is replaced by ours. Ours also come last on the PATH, for the user's own scripts.
 */
export function spawnArgumentsOf(
  userEnv: Environment,
  [program, ...words]: CommandLine,
  cwd = ".",
): SpawnArguments {
  const path = (userEnv.PATH ?? USUAL_PATH).split(delimiter).filter((entry) => entry !== LIBEXEC_DIRECTORY);
  const env = { ...userEnv, PATH: [...path, LIBEXEC_DIRECTORY].join(delimiter) };
  const ours = bundledProgram(userEnv, program, cwd);
  if (ours) return { program: process.execPath, words: [ours, ...words], env };
  const [option, line, ...rest] = words;
  if (program !== "/bin/sh" || option !== "-c" || line === undefined) return { program, words, env };
  const rewritten = line.replace(/(?<=^\s*|\|\s*)\/[\w./-]+(?=[\s;|]|$)/g, (named) =>
    bundledProgram(userEnv, named, cwd) ? basename(named) : named,
  );
  return { program, words: [option, rewritten, ...rest], env };
}

/** The name of a program, and then that of each link on the way to the file itself. */
export function* namesOf(path: string): Generator<string> {
  yield basename(path);
  if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return;
  yield* namesOf(resolve(realpathSync.native(dirname(path)), readlinkSync(path)));
}
