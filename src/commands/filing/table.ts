import type { CommandTable } from "../core/command.ts";

export const filingCommands: CommandTable = {
  burst: async () => (await import("./burst.ts")).burst,
  flist: async () => (await import("./flist.ts")).flist,
  flists: async () => (await import("./flist.ts")).flists,
  fnext: async () => (await import("./new.ts")).fnext,
  folder: async () => (await import("./folder.ts")).folder,
  folders: async () => (await import("./folder.ts")).folders,
  fprev: async () => (await import("./new.ts")).fprev,
  mark: async () => (await import("./mark.ts")).mark,
  mhparam: async () => (await import("./mhparam.ts")).mhparam,
  mhpath: async () => (await import("./mhpath.ts")).mhpath,
  new: async () => (await import("./new.ts")).newCommand,
  refile: async () => (await import("./refile.ts")).refile,
  rmf: async () => (await import("./rmf.ts")).rmf,
  rmm: async () => (await import("./rmm.ts")).rmm,
  sortm: async () => (await import("./sortm.ts")).sortm,
  undo: async () => (await import("./undo.ts")).undo,
  unseen: async () => (await import("./new.ts")).unseen,
};
