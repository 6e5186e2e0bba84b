import { composeCommands } from "./compose/table.ts";
import type { Command, CommandTable } from "./core/command.ts";
import { filingCommands } from "./filing/table.ts";
import { foldersCommands } from "./folders/table.ts";
import { listingCommands } from "./listing/table.ts";
import { mimeCommands } from "./mime/table.ts";
import { promptCommandsOf } from "./prompt/table.ts";
import { readingCommands } from "./reading/table.ts";
import { receivingCommands } from "./receiving/table.ts";
import { searchingCommands } from "./searching/table.ts";
import { setupCommands } from "./setup/table.ts";
import { syncingCommands } from "./syncing/table.ts";

export const commandTable: CommandTable = {
  ...listingCommands,
  ...searchingCommands,
  ...readingCommands,
  ...composeCommands,
  ...filingCommands,
  ...foldersCommands,
  ...receivingCommands,
  ...syncingCommands,
  ...promptCommandsOf(() => commandTable),
  ...mimeCommands,
  ...setupCommands(() => commandTable),
};

export async function findCommand(
  name: string,
  table: CommandTable = commandTable,
): Promise<Command | undefined> {
  return Object.hasOwn(table, name) ? table[name]?.() : undefined;
}
