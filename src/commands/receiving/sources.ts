// Where inc and msgchk look for mail.

import type { Source } from "../../mail/inc/incorporate.ts";
import { accountNamed, readAccounts } from "../../net/accounts/accounts.ts";
import type { ConnectionOptions } from "../../net/server.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { maildropPath } from "../../store/maildrop.ts";
import { readMtsConfig } from "../../store/mts-config.ts";
import { safeLine } from "../../text/safe.ts";
import type { CommandContext } from "../core/context.ts";
import { popServerOf, type ServerArguments } from "./server-switches.ts";

/** What `-account` or a typed `-host` names; else the mail drop, or nmh's POP3 host, and every account. */
export function chooseSources(store: MailStore, args: ServerArguments): Source[] {
  const named = args.texts("account");
  if (named.length > 0) {
    const accounts = readAccounts(store);
    return named.map((name) => ({ kind: "account", ...accountNamed(accounts, name) }));
  }
  const host = args.text("host") ?? (store.env.MAILHOST || readMtsConfig(store).get("pophost"));
  const usual: Source = host
    ? { kind: "host", server: popServerOf(host, args) }
    : { kind: "maildrop", path: maildropPath(store) };
  if (args.wasTyped("host")) return [usual];
  return [usual, ...readAccounts(store).map((account): Source => ({ kind: "account", ...account }))];
}

/** What `-snoop` asks for. */
export function snooperOf(context: CommandContext, args: ServerArguments): ConnectionOptions["snoop"] {
  return args.flag("snoop") ? (line) => context.out.write(`${safeLine(line)}\n`) : undefined;
}
