import type { CommandTable } from "../core/command.ts";

export const writingCommands: CommandTable = {
  ali: async () => (await import("./ali.ts")).ali,
  anno: async () => (await import("./anno.ts")).anno,
  comp: async () => (await import("./comp.ts")).comp,
  dist: async () => (await import("./dist.ts")).dist,
  forw: async () => (await import("./forw.ts")).forw,
  repl: async () => (await import("./repl.ts")).repl,
  send: async () => (await import("./send.ts")).send,
  whatnow: async () => (await import("./whatnow.ts")).whatnow,
  whom: async () => (await import("./whom.ts")).whom,
};
