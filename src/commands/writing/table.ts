import type { CommandTable } from "../core/command.ts";

export const writingCommands: CommandTable = {};
