import type { CommandTable } from "../core/command.ts";

export const writingCommands: CommandTable = {
  comp: async () => (await import("./comp.ts")).comp,
  dist: async () => (await import("./dist.ts")).dist,
  forw: async () => (await import("./forw.ts")).forw,
  repl: async () => (await import("./repl.ts")).repl,
  rsvp: async () => (await import("./rsvp.ts")).rsvp,
  whatnow: async () => (await import("./whatnow.ts")).whatnow,
};
