import type { CommandTable } from "../core/command.ts";

export const syncingCommands: CommandTable = {
  sync: async () => (await import("./sync.ts")).sync,
};
