import { UserError } from "../../base/errors.ts";
import { packageVersion } from "../../base/package.ts";
import type { Profile } from "../../profile/profile.ts";
import type { Grammar } from "../../profile/switches.ts";
import { Arguments, parseArguments } from "./arguments.ts";
import type { Command } from "./command.ts";
import type { CommandContext } from "./context.ts";
import { usageText } from "./usage.ts";

/** Parses the profile's line for the command, or for its `alias`, and then `words`. */
export function argumentsFor(
  name: string,
  command: Grammar,
  words: readonly string[],
  profile: Profile,
  alias: string = name,
): Arguments {
  const args = new Arguments(name);
  try {
    parseArguments(command, profile.words(alias), args);
  } catch (error) {
    throw error instanceof UserError ? profile.errorAt(alias, error.message) : error;
  }
  args.defaults = args.given.length;
  return parseArguments(command, words, args);
}

/** Front ends such as MH-E ask install-mh which MH this is. */
function versionOf(name: string): string {
  const version = `tmh ${packageVersion()}`;
  return name === "install-mh" ? `nmh-1.8-compatible (${version})` : version;
}

/** Runs a command and returns its exit status. Errors are the caller's to show. */
export async function runCommand(
  context: CommandContext,
  name: string,
  command: Command,
  words: readonly string[],
  alias: string = name,
): Promise<number> {
  let args: Arguments;
  try {
    args = argumentsFor(name, command, words, context.store.profile, alias);
  } catch (error) {
    if (!context.out.isTerminal && !context.view) context.out.write(command.outputOnBadArguments ?? "");
    throw error;
  }
  if (args.flag("help")) context.out.write(usageText(alias, command));
  else if (args.flag("version")) context.out.write(`${alias} -- ${versionOf(name)}\n`);
  else return (await command.run(context, args)) ?? 0;
  return 0;
}
