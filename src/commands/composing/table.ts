import type { CommandTable } from "../core/command.ts";

export const composingCommands: CommandTable = {
  mhbuild: async () => (await import("./mhbuild.ts")).mhbuild,
  mhfixmsg: async () => (await import("./mhfixmsg.ts")).mhfixmsg,
  mhical: async () => (await import("./mhical.ts")).mhical,
  mhmail: async () => (await import("./mhmail.ts")).mhmail,
  mhn: async () => (await import("./mhn.ts")).mhn,
  sendfiles: async () => (await import("./sendfiles.ts")).sendfiles,
  spost: async () => (await import("./spost.ts")).spost,
  viamail: async () => (await import("./sendfiles.ts")).viamail,
  prompter: async () => (await import("./prompter.ts")).prompter,
};
