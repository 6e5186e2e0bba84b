import type { CommandTable } from "../core/command.ts";

export const listingCommands: CommandTable = {
  ap: async () => (await import("./ap.ts")).ap,
  dp: async () => (await import("./dp.ts")).dp,
  fmtdump: async () => (await import("./fmtdump.ts")).fmtdump,
  fmttest: async () => (await import("./fmttest.ts")).fmttest,
  mhl: async () => (await import("./mhl.ts")).mhl,
  scan: async () => (await import("./scan.ts")).scan,
};
