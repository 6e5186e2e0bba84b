import type { Command, CommandTable } from "./core/command.ts";
import { filingCommands } from "./filing/table.ts";
import { inspectingCommands } from "./inspecting/table.ts";
import { listingCommands } from "./listing/table.ts";
import { promptCommands } from "./prompt/table.ts";
import { readingCommands } from "./reading/table.ts";
import { receivingCommands } from "./receiving/table.ts";
import { setupCommands } from "./setup/table.ts";
import { writingCommands } from "./writing/table.ts";

export const commandTable: CommandTable = {
  ...listingCommands,
  ...inspectingCommands,
  ...readingCommands,
  ...writingCommands,
  ...filingCommands,
  ...receivingCommands,
  ...promptCommands,
  ...setupCommands,
};

export async function findCommand(
  name: string,
  table: CommandTable = commandTable,
): Promise<Command | undefined> {
  return Object.hasOwn(table, name) ? table[name]?.() : undefined;
}
