import type { CommandTable } from "../core/command.ts";

export const searchingCommands: CommandTable = {
  addresses: async () => (await import("./addresses.ts")).addresses,
  find: async () => (await import("./find.ts")).find,
  pick: async () => (await import("./pick.ts")).pick,
};
