import type { CommandTable } from "../core/command.ts";

export const listingCommands: CommandTable = {
  scan: async () => (await import("./scan.ts")).scan,
};
