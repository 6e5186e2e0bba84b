import type { CommandTable } from "../core/command.ts";

export const filingCommands: CommandTable = {};
