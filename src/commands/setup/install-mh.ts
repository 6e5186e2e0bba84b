import { existsSync } from "node:fs";
import { UserError } from "../../base/errors.ts";
import { type Command, defineCommand } from "../core/command.ts";
import { installProfile, profileText } from "./new-profile.ts";
import { setUp } from "./set-up.ts";

export const installMh: Command = defineCommand({
  summary: "Make a profile and a mail directory. An existing profile is never touched.",
  usage: "",
  switches: {
    auto: { help: "ask nothing" },
    check: { help: "only exit with 0 if there is a profile, and with 1 if not" },
  },
  worksWithoutProfile: true,
  async run(context, args) {
    const { store } = context;
    const exists = existsSync(store.profile.path);
    if (args.flag("check")) return exists ? 0 : 1;
    if (exists) throw new UserError(`${store.profile.path} exists already; change it with an editor`);
    if (!args.flag("auto")) return (await setUp(context)) ? 0 : 1;
    installProfile(store, profileText({}));
    return 0;
  },
});
