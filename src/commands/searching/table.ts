import type { CommandTable } from "../core/command.ts";

export const searchingCommands: CommandTable = {
  pick: async () => (await import("./pick.ts")).pick,
};
