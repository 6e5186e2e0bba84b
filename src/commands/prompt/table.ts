import type { CommandTable } from "../core/command.ts";

/** These run or describe the other commands, so they are given the whole table. */
export function promptCommandsOf(table: () => CommandTable): CommandTable {
  return {
    help: async () => (await import("./help.ts")).helpFor(table()),
    msh: async () => (await import("./msh.ts")).mshFor(table()),
  };
}
