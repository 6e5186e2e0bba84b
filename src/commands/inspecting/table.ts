import type { CommandTable } from "../core/command.ts";

export const inspectingCommands: CommandTable = {
  pick: async () => (await import("./pick.ts")).pick,
  ap: async () => (await import("./ap.ts")).ap,
  dp: async () => (await import("./dp.ts")).dp,
};
