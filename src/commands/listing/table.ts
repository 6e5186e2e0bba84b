import type { CommandTable } from "../core/command.ts";

export const listingCommands: CommandTable = {};
