import {
  existsSync,
  lstatSync,
  mkdirSync,
  readlinkSync,
  realpathSync,
  symlinkSync,
  unlinkSync,
} from "node:fs";
import { delimiter, join } from "node:path";
import type { Environment } from "../../base/environment.ts";
import { attempt } from "../../base/errors.ts";
import { packageRoot } from "../../base/package.ts";
import { namesOf } from "../../system/command-line.ts";
import type { CommandTable } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";

/** On a PATH, programs of ours by these names would hide the system's own from every script. */
const SYSTEM_PROGRAMS = ["find", "sync"];

/** Whether a command may be a program of its own, as well as `tmh NAME`. */
export function isProgramName(command: string): boolean {
  return !SYSTEM_PROGRAMS.includes(command);
}

/** The command that a name stands for: itself, or the one that a link of that name on the PATH leads to. */
export function commandBehind(env: Environment, name: string, table: CommandTable): string | undefined {
  const path = (env.PATH ?? "")
    .split(delimiter)
    .map((directory) => join(directory, name))
    .find(existsSync);
  return (path ? [...namesOf(path)] : [name]).find((linked) => Object.hasOwn(table, linked));
}

/** Returns false if something else has that name. A link to a tmh that has since moved is replaced. */
function link(path: string, target: string): boolean {
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (existsSync(path)) return realpathSync(path) === realpathSync(target);
  if (found && !readlinkSync(path).endsWith("/bin/tmh")) return false;
  if (found) unlinkSync(path);
  symlinkSync(target, path);
  return true;
}

/** Makes a link to tmh for each command, and returns the exit status. */
export function makeLinks({ warn }: CommandContext, directory: string, commands: string[]): number {
  attempt(`create ${directory}`, () => mkdirSync(directory, { recursive: true }));
  let status = 0;
  for (const name of commands.filter(isProgramName)) {
    const path = join(directory, name);
    if (attempt(`make the link ${path}`, () => link(path, join(packageRoot, "bin", "tmh")))) continue;
    warn(`${path} is another program, and was left as it is`);
    status = 1;
  }
  return status;
}
