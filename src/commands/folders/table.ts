import type { CommandTable } from "../core/command.ts";

export const foldersCommands: CommandTable = {
  flist: async () => (await import("./flist.ts")).flist,
  flists: async () => (await import("./flist.ts")).flists,
  fnext: async () => (await import("./new.ts")).fnext,
  folder: async () => (await import("./folder.ts")).folder,
  folders: async () => (await import("./folder.ts")).folders,
  fprev: async () => (await import("./new.ts")).fprev,
  mhpath: async () => (await import("./mhpath.ts")).mhpath,
  new: async () => (await import("./new.ts")).newCommand,
  rmf: async () => (await import("./rmf.ts")).rmf,
  sortm: async () => (await import("./sortm.ts")).sortm,
  unseen: async () => (await import("./new.ts")).unseen,
};
