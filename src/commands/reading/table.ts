import type { CommandTable } from "../core/command.ts";

export const readingCommands: CommandTable = {
  mhlist: async () => (await import("./mhlist.ts")).mhlist,
  mhstore: async () => (await import("./mhstore.ts")).mhstore,
};
