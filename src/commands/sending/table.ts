import type { CommandTable } from "../core/command.ts";

export const sendingCommands: CommandTable = {
  ali: async () => (await import("./ali.ts")).ali,
  post: async () => (await import("./post.ts")).post,
  send: async () => (await import("./send.ts")).send,
  whom: async () => (await import("./whom.ts")).whom,
};
