import { join } from "node:path";
import { packageRoot, packageVersion } from "../../base/package.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { BACKUP_PREFIX } from "../../store/mh-folder.ts";
import { readMtsConfig } from "../../store/mts-config.ts";
import { User } from "../../store/user.ts";
import { LIBEXEC_DIRECTORY } from "../../system/command-line.ts";
import { defineCommand } from "../core/command.ts";

/** The entries that name an MH program, and the program that does the job if the profile names none. */
const PROGRAMS = {
  buildmimeproc: "mhbuild",
  fileproc: "refile",
  incproc: "inc",
  mailproc: "mhmail",
  mhlproc: "mhl",
  packproc: "packf",
  postproc: "post",
  sendproc: "send",
  showmimeproc: "mhshow",
  showproc: "mhl",
  whatnowproc: "whatnow",
  whomproc: "whom",
};

/** What is answered for a name that neither the profile nor the context has. */
const BUILT_IN = new Map<string, (store: MailStore) => string>([
  ["context", () => "context"],
  ["mh-sequences", () => ".mh_sequences"],
  ["foldprot", ({ profile }) => profile.get("Folder-Protect") || "700"],
  ["msgprot", ({ profile }) => profile.get("Msg-Protect") || "600"],
  ["lproc", ({ env }) => env.PAGER || "more"],
  ["moreproc", ({ env }) => env.PAGER || "more"],
  ...Object.entries(PROGRAMS).map(
    ([name, program]) => [name, () => join(LIBEXEC_DIRECTORY, program)] as const,
  ),
  ["version", () => `tmh-${packageVersion()}`],
  ["bindir", () => LIBEXEC_DIRECTORY],
  ["libdir", () => LIBEXEC_DIRECTORY],
  ["libexecdir", () => LIBEXEC_DIRECTORY],
  ["docdir", () => join(packageRoot, "dist")],
  ["etcdir", (store) => store.siteDirectory ?? join(packageRoot, "etc")],
  ["localmbox", (store) => new User(store).mailbox],
  ["sbackup", () => BACKUP_PREFIX],
  ["datalocking", () => "fcntl"],
  ["spoollocking", (store) => readMtsConfig(store).get("spoollocking") || "fcntl"],
  ["iconv", () => "iconv"],
  ["oauth", () => "oauth"],
  ["sasl", () => "sasl"],
  ["tls", () => "tls"],
]);

function settingOf(store: MailStore, name: string): string | undefined {
  return store.profile.get(name) ?? store.context.get(name) ?? BUILT_IN.get(name.toLowerCase())?.(store);
}

export const mhparam = defineCommand({
  summary: "Print entries of the profile and the context.",
  usage: "[name ...]",
  completes: [...BUILT_IN.keys()],
  switches: {
    components: { negatable: true, help: "print each name before its value; the default for several names" },
    all: { help: "print every entry" },
    debug: { shortest: 5, help: "print every built-in value" },
  },
  async run({ store, out, warn }, args) {
    if (args.flag("all")) {
      if (args.words.length > 0) warn("profile-components ignored with -all");
      for (const { name, value } of store.profile.entries) out.write(`${name}: ${value}\n`);
      for (const [name, value] of store.context.entries()) out.write(`${name}: ${value}\n`);
    }
    if (args.flag("debug"))
      for (const name of BUILT_IN.keys()) out.write(`${name}: ${settingOf(store, name)}\n`);
    if (args.last("all", "debug")) return 0;

    const showsNames = args.flag("components") ?? args.words.length > 1;
    let status = 0;
    for (const name of args.words) {
      const value = settingOf(store, name);
      if (value === undefined) status = 1;
      else out.write(showsNames ? `${name}: ${value}\n` : `${value}\n`);
    }
    return status;
  },
});
