import { existsSync } from "node:fs";
import { isAbsolute, resolve } from "node:path";
import { Aliases } from "../../../compose/addresses/aliases.ts";
import type { MailStore } from "../../../store/mail-store.ts";
import { readMtsConfig } from "../../../store/mts-config.ts";
import { User } from "../../../store/user.ts";
import { safeLine } from "../../../text/safe.ts";
import { fieldLine, sendImmediately } from "../../compose/send-immediately.ts";
import { defineCommand } from "../../core/command.ts";
import { aliasFindings, dropFindings, loginFindings } from "./findings.ts";
import { readGroups, readLogins } from "./logins.ts";

/** The spool, unless there is none or each user's mail drop is in their home. */
function spoolDirectories(store: MailStore): string[] {
  const spool = readMtsConfig(store).get("mmdfldir") ?? "/var/mail";
  return isAbsolute(spool) && existsSync(spool) ? [spool] : [];
}

export const conflict = defineCommand({
  summary: "Report clashes among aliases, users, groups and mail drops.",
  usage: "[aliasfiles ...]",
  completes: "file",
  worksWithoutProfile: true,
  switches: {
    mail: { argument: "name", help: "send the report to this address, in place of printing it" },
    search: { argument: "directory", completes: "file", help: "look for mail drops here, not in the spool" },
  },
  async run(context, args) {
    const { store } = context;
    const files = args.words.map((name) => (existsSync(name) ? resolve(name) : name));
    const aliases = Aliases.load(store, files, files.length === 0);
    const logins = await readLogins(context);
    const directories = args.last("search") ? args.texts("search") : spoolDirectories(store);
    const findings = [
      ...aliasFindings(aliases, logins),
      ...loginFindings(logins, await readGroups(context)),
      ...directories.flatMap((directory) => [...dropFindings(directory, logins)]),
    ];
    const report = findings.map(safeLine).join("\n");
    const recipient = args.text("mail");
    if (report === "") return 0;
    if (recipient === undefined) {
      context.out.write(`${report}\n`);
      return 0;
    }
    const header =
      fieldLine("From", new User(store).mailbox) +
      fieldLine("To", recipient) +
      fieldLine("Subject", "Conflicts among mail addresses");
    return sendImmediately(context, `${header}\n${report}\n`, []);
  },
});
