import { existsSync } from "node:fs";
import { UserError } from "../../base/errors.ts";
import { type Command, type CommandTable, defineCommand } from "../core/command.ts";
import { setUp } from "./add-account.ts";
import { makeLinks } from "./links.ts";
import { BASE_LINES, installProfile } from "./new-profile.ts";
import { setUpFromPipe } from "./piped-setup.ts";

export const installMhFor = (table: CommandTable): Command =>
  defineCommand({
    summary: "Make a profile and a mail directory. An existing profile is never touched.",
    usage: "",
    switches: {
      auto: { help: "ask nothing" },
      check: { help: "only exit with 0 if there is a profile, and with 1 if not" },
      links: { argument: "directory", completes: "file", help: "only make a link there for each command" },
    },
    worksWithoutProfile: true,
    async run(context, args) {
      const { store } = context;
      const directory = args.text("links");
      if (directory !== undefined) return makeLinks(context, store.expandHome(directory), Object.keys(table));
      const exists = existsSync(store.profile.path);
      if (args.flag("check")) return exists ? 0 : 1;
      if (exists) throw new UserError(`${store.profile.path} exists already; change it with an editor`);
      if (!args.flag("auto")) {
        const wasWritten = context.interactive ? await setUp(context) : await setUpFromPipe(context);
        return wasWritten ? 0 : 1;
      }
      installProfile(store, BASE_LINES);
      return 0;
    },
  });
