import type { CommandTable } from "../core/command.ts";

/** `all` gives the whole table, of which these are a part. */
export function setupCommands(all: () => CommandTable): CommandTable {
  return {
    account: async () => (await import("./account.ts")).account,
    conflict: async () => (await import("./conflicts/conflict.ts")).conflict,
    doctor: async () => (await import("./doctor.ts")).doctorFor(all()),
    "install-mh": async () => (await import("./install-mh.ts")).installMhFor(all()),
    mhparam: async () => (await import("./mhparam.ts")).mhparam,
    mkstemp: async () => (await import("./mkstemp.ts")).mkstemp,
  };
}
