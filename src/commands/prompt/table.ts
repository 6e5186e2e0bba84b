import type { CommandTable } from "../core/command.ts";

export const promptCommands: CommandTable = {
  help: async () => (await import("./help.ts")).helpFor((await import("../table.ts")).commandTable),
  msh: async () => (await import("./msh.ts")).msh,
};
