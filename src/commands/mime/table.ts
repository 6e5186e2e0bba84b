import type { CommandTable } from "../core/command.ts";

export const mimeCommands: CommandTable = {
  mhbuild: async () => (await import("./mhbuild.ts")).mhbuild,
  mhfixmsg: async () => (await import("./mhfixmsg.ts")).mhfixmsg,
  mhical: async () => (await import("./mhical.ts")).mhical,
  mhn: async () => (await import("./mhn.ts")).mhn,
};
