import { existsSync } from "node:fs";
import { readOr, UserError } from "../../base/errors.ts";
import { Aliases } from "../../compose/addresses/aliases.ts";
import { signatureOf } from "../../compose/draft/identity.ts";
import { routeProblemOf } from "../../compose/send/account-route.ts";
import { postproc, sendproc } from "../../compose/send/programs.ts";
import { sendSwitches, withSenderSwitches } from "../../compose/send/switches.ts";
import { readAccounts } from "../../net/accounts/accounts.ts";
import { accountChecks, trySmtp } from "../../net/accounts/checks.ts";
import { transportSettings } from "../../net/smtp/settings.ts";
import { pollIntervalMs, sendDelayMs, serverTimeoutMs } from "../../profile/durations.ts";
import { readIdentities } from "../../profile/identities.ts";
import { maildropPath } from "../../store/maildrop.ts";
import { AccountFolders } from "../../sync/account-folders.ts";
import { canRun } from "../../system/command-line.ts";
import { loadTerminfo } from "../../terminfo/load.ts";
import type { CommandContext } from "../core/context.ts";
import { Advice, type Check, CheckRun } from "./check.ts";

const SENDER_ENTRY = /^sendfrom-(.+)/i;

const terminal: Check = {
  topic: "terminal",
  remedy:
    "install the terminal's terminfo entry (Debian has most in ncurses-term), or set TERM=xterm-256color",
  run({ store: { env } }) {
    const terminfo = loadTerminfo(env.TERM, env);
    if (!terminfo)
      throw new Advice(
        `there is no terminfo entry for TERM=${env.TERM ?? ""}, so formats print no bold or colour`,
      );
    if (!terminfo.strings.has("cup"))
      throw new Advice(`${env.TERM} cannot show the reader; "tmh msh" works there`);
    return `${env.TERM}, ${env.NO_COLOR ? "with NO_COLOR" : `${terminfo.numbers.get("colors") ?? "no"} colours`}`;
  },
};

const locale: Check = {
  topic: "locale",
  remedy: "if the terminal can show UTF-8, set LANG=C.UTF-8, and unset LC_ALL and LC_CTYPE",
  run({ store }) {
    if (!store.utf8)
      throw new Advice("the locale is not UTF-8, so other characters than ASCII cannot be shown");
    return "UTF-8";
  },
};

const sending: Check = {
  topic: "sending",
  remedy:
    'put "send: -mts smtp -server HOST -tls -sasl -user NAME" and "Local-Mailbox: Name <address>" in the profile',
  async run(check) {
    const { store } = check;
    const { profile } = store;
    await check.eachEntry("identity-", (alone) =>
      readIdentities(alone.profile).map((identity) => signatureOf(alone, identity, false)),
    );
    const args = sendSwitches(store);
    await check.eachEntry("sendfrom-", (_alone, sender) => withSenderSwitches(profile, args, sender));
    await check.step(() => Aliases.load(store, args.texts("alias")));
    const program = sendproc(store) ?? postproc(store);
    if (program) return `through ${program}`;
    const settings = transportSettings(store, args);
    if (settings.method === "none") throw new Advice("mts is none, so nothing is sent");
    if (settings.method === "sendmail" && !canRun(store.env, settings.program))
      throw new UserError(`${settings.program} is not there`);
    if (!profile.get("Local-Mailbox"))
      throw new Advice("with no Local-Mailbox, mail is from your login name at this machine");
    if (settings.method === "sendmail") return `through ${settings.program}`;
    const { host, port, tls, verifyCertificate } = settings;
    if (tls === "none") throw new Advice(`mail goes to ${host}:${port} unencrypted`);
    if (!verifyCertificate) throw new Advice(`the certificate of ${host} is not verified`);
    return `to ${host}:${port}, with TLS ("tmh doctor -connect" tries it)`;
  },
};

const receiving: Check = {
  topic: "receiving",
  remedy: 'correct that entry, or add an account with "tmh account -add ADDRESS"',
  async run(check) {
    const { store } = check;
    await check.step(() => pollIntervalMs(store.profile));
    await check.step(() => sendDelayMs(store.profile));
    await check.step(() => serverTimeoutMs(store.profile));
    await check.eachEntry("account-", readAccounts);
    const sources = readAccounts(store).map(({ server, folder }) => `${server.host} to ${folder}`);
    if (sources.length > 0) return `${sources.join(", ")} ("tmh doctor -connect" tries the login)`;
    const maildrop = maildropPath(store);
    if (!existsSync(maildrop)) throw new Advice(`there is no account, and no mail drop at ${maildrop}`);
    return `from ${maildrop}`;
  },
};

const accounts: Check = {
  topic: "accounts",
  remedy: "add that line to the profile",
  run(check) {
    const { store } = check;
    const all = AccountFolders.ignoringErrors(store).accounts;
    for (const account of all) {
      // The check of sending reports a mistake in the entries that this reads.
      const problem = readOr(() => routeProblemOf(store, account), undefined);
      if (problem) check.report(new (problem.mayWork ? Advice : UserError)(problem.text));
    }
    return all.map(({ name }) => name).join(", ") || "none";
  },
};

export const SYSTEM_CHECKS: readonly Check[] = [terminal, locale, sending, receiving, accounts];

/** A check for each server that the profile names. Settings that cannot be read are left to the other checks. */
export async function connectionChecks(context: CommandContext): Promise<Check[]> {
  const unreported = new CheckRun(context, {});
  const logins = (await unreported.step(() => accountChecks(context))) ?? [];
  const { store } = context;
  for (const label of [
    "send",
    ...store.profile.entries.map(({ name }) => name).filter((name) => SENDER_ENTRY.test(name)),
  ]) {
    const smtp = await unreported.step(() => {
      const general = sendSwitches(store);
      const sender = SENDER_ENTRY.exec(label)?.[1];
      return transportSettings(store, sender ? withSenderSwitches(store.profile, general, sender) : general);
    });
    if (smtp?.method === "smtp") logins.push({ label, tryLogin: () => trySmtp(context, smtp) });
  }
  return logins.map(({ label, tryLogin }) => ({
    topic: "server",
    remedy: `check the network, the password, and the host, port and user on the profile's ${label} line`,
    run: tryLogin,
  }));
}
