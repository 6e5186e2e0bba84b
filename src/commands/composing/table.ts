import type { CommandTable } from "../core/command.ts";

export const composingCommands: CommandTable = {
  prompter: async () => (await import("./prompter.ts")).prompter,
};
