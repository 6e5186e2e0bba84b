import type { Command } from "../../commands/core/command.ts";
import { commandTable } from "../../commands/table.ts";

export type Named = readonly [name: string, command: Command];

/** The commands that a shell can run, by name. */
export function shellCommands(): Promise<Named[]> {
  const entries = Object.entries(commandTable).sort(([a], [b]) => (a < b ? -1 : 1));
  return Promise.all(entries.map(async ([name, load]): Promise<Named> => [name, await load()]));
}
