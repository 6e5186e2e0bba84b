import type { CommandTable } from "../core/command.ts";

export const setupCommands: CommandTable = {
  doctor: async () => (await import("./doctor.ts")).doctor,
  "install-mh": async () => (await import("./install-mh.ts")).installMh,
  mhparam: async () => (await import("./mhparam.ts")).mhparam,
};
