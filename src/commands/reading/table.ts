import type { CommandTable } from "../core/command.ts";

export const readingCommands: CommandTable = {
  show: async () => (await import("./show.ts")).show,
  next: async () => (await import("./show.ts")).next,
  prev: async () => (await import("./show.ts")).prev,
  mhshow: async () => (await import("./mhshow.ts")).mhshow,
  mhlist: async () => (await import("./mhlist.ts")).mhlist,
  mhstore: async () => (await import("./mhstore.ts")).mhstore,
};
