import { UserError } from "../../base/errors.ts";
import { packageVersion } from "../../base/package.ts";
import type { Profile } from "../../profile/profile.ts";
import { Arguments, parseArguments } from "./arguments.ts";
import type { Command } from "./command.ts";
import type { CommandContext } from "./context.ts";
import { usageText } from "./usage.ts";

/** Parses the profile's line for the command, and then `words`. */
export function argumentsFor(
  name: string,
  command: Pick<Command, "switches" | "componentSwitches">,
  words: readonly string[],
  profile: Profile,
): Arguments {
  const args = new Arguments(name);
  try {
    parseArguments(command, profile.words(name), args);
  } catch (error) {
    throw error instanceof UserError ? profile.errorAt(name, error.message) : error;
  }
  args.defaults = args.given.length;
  return parseArguments(command, words, args);
}

/** Runs a command and returns its exit status. Errors are the caller's to show. */
export async function runCommand(
  context: CommandContext,
  name: string,
  command: Command,
  words: readonly string[],
): Promise<number> {
  let args: Arguments;
  try {
    args = argumentsFor(name, command, words, context.store.profile);
  } catch (error) {
    if (!context.out.isTerminal && !context.view) context.out.write(command.outputOnBadArguments ?? "");
    throw error;
  }
  if (args.flag("help")) context.out.write(usageText(name, command));
  else if (args.flag("version")) context.out.write(`${name} -- tmh ${packageVersion()}\n`);
  else return (await command.run(context, args)) ?? 0;
  return 0;
}
