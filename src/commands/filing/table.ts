import type { CommandTable } from "../core/command.ts";

export const filingCommands: CommandTable = {
  anno: async () => (await import("./anno.ts")).anno,
  burst: async () => (await import("./burst.ts")).burst,
  mark: async () => (await import("./mark.ts")).mark,
  purge: async () => (await import("./purge.ts")).purge,
  refile: async () => (await import("./refile.ts")).refile,
  rmm: async () => (await import("./rmm.ts")).rmm,
  undo: async () => (await import("./undo.ts")).undo,
};
