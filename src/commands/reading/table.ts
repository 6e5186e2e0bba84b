import type { CommandTable } from "../core/command.ts";

export const readingCommands: CommandTable = {};
