import type { CommandTable } from "../core/command.ts";

export const composingCommands: CommandTable = {
  mhbuild: async () => (await import("./mhbuild.ts")).mhbuild,
  mhmail: async () => (await import("./mhmail.ts")).mhmail,
  sendfiles: async () => (await import("./sendfiles.ts")).sendfiles,
  viamail: async () => (await import("./sendfiles.ts")).viamail,
  prompter: async () => (await import("./prompter.ts")).prompter,
};
