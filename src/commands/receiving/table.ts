import type { CommandTable } from "../core/command.ts";

export const receivingCommands: CommandTable = {
  inc: async () => (await import("./inc.ts")).inc,
  mhlogin: async () => (await import("./mhlogin.ts")).mhlogin,
  msgchk: async () => (await import("./msgchk.ts")).msgchk,
  packf: async () => (await import("./packf.ts")).packf,
  rcvdist: async () => (await import("./rcvdist.ts")).rcvdist,
  rcvpack: async () => (await import("./rcvpack.ts")).rcvpack,
  rcvstore: async () => (await import("./rcvstore.ts")).rcvstore,
  rcvtty: async () => (await import("./rcvtty.ts")).rcvtty,
  slocal: async () => (await import("./slocal.ts")).slocal,
};
