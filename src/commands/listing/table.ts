import type { CommandTable } from "../core/command.ts";

export const listingCommands: CommandTable = {
  scan: async () => (await import("./scan.ts")).scan,
  fmttest: async () => (await import("./fmttest.ts")).fmttest,
  fmtdump: async () => (await import("./fmtdump.ts")).fmtdump,
  mhl: async () => (await import("./mhl.ts")).mhl,
};
