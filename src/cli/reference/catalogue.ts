import type { Command } from "../../commands/core/command.ts";
import { commandTable } from "../../commands/table.ts";

export type NamedCommand = readonly [name: string, command: Command];

/** The commands that a shell can run, by name. */
export function shellCommands(): Promise<NamedCommand[]> {
  const entries = Object.entries(commandTable).sort(([a], [b]) => (a < b ? -1 : 1));
  return Promise.all(entries.map(async ([name, load]): Promise<NamedCommand> => [name, await load()]));
}
