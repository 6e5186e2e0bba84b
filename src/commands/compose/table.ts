import type { CommandTable } from "../core/command.ts";

export const composeCommands: CommandTable = {
  ali: async () => (await import("./ali.ts")).ali,
  comp: async () => (await import("./comp.ts")).comp,
  dist: async () => (await import("./dist.ts")).dist,
  forw: async () => (await import("./forw.ts")).forw,
  mhmail: async () => (await import("./mhmail.ts")).mhmail,
  post: async () => (await import("./post.ts")).post,
  prompter: async () => (await import("./prompter.ts")).prompter,
  queue: async () => (await import("./queue.ts")).queue,
  repl: async () => (await import("./repl.ts")).repl,
  rsvp: async () => (await import("./rsvp.ts")).rsvp,
  send: async () => (await import("./send.ts")).send,
  sendfiles: async () => (await import("./sendfiles.ts")).sendfiles,
  spost: async () => (await import("./post.ts")).spost,
  viamail: async () => (await import("./sendfiles.ts")).viamail,
  whatnow: async () => (await import("./whatnow.ts")).whatnow,
  whom: async () => (await import("./whom.ts")).whom,
};
