// The questions about an account, which a person answers for `account -add` and a script for `install-mh`.
import { Cancelled } from "../../base/errors.ts";
import { asPhrase } from "../../header/phrase.ts";
import type { Endpoint, MailServers } from "../../net/accounts/autoconfig.ts";
import { type Provider, providerOfHost } from "../../net/accounts/providers.ts";
import { SIGN_IN_MANUAL } from "../../net/auth/oauth-service.ts";
import { SUBMISSION_PORT, SUBMISSIONS_PORT } from "../../net/server.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { User } from "../../store/user.ts";
import { safeLine } from "../../text/safe.ts";
import type { CommandContext } from "../core/context.ts";
import type { NewAccount } from "./new-profile.ts";

interface Question {
  text: string;
  /** What Enter alone means. */
  usual?: string;
  accepts: Pick<RegExp, "test">;
  expected: string;
}

export const ADDRESS = /^[^\s@<>(),;:"\\]+@[^\s@<>(),;:"\\]+$/;
const HOST_AND_PORT = /^(?:([a-z\d][a-z\d.-]*)(?::([1-9]\d*))?)?$/i;
const HIGHEST_PORT = 65535;

/** For each protocol, the port with implicit TLS, that with STARTTLS, and the one to assume. */
const PORTS = {
  IMAP: { implicit: 993, explicit: 143, usual: 993 },
  SMTP: { implicit: SUBMISSIONS_PORT, explicit: SUBMISSION_PORT, usual: SUBMISSION_PORT },
};

async function askUntilValid(
  context: CommandContext,
  { text, usual, accepts, expected }: Question,
): Promise<string> {
  for (;;) {
    const typed = await context.ask(usual ? `${text} [${usual}]: ` : `${text}: `);
    if (typed === undefined) throw new Cancelled();
    const answer = safeLine(typed).trim() || usual || "";
    if (accepts.test(answer)) return answer;
    context.out.write(`That should be ${expected}.\n`);
  }
}

export function isServer(answer: string): boolean {
  const parts = HOST_AND_PORT.exec(answer);
  return parts !== null && Number(parts[2] ?? 0) <= HIGHEST_PORT;
}

export function askAddress(context: CommandContext): Promise<string> {
  return askUntilValid(context, { text: "Your address", accepts: ADDRESS, expected: "like you@example.org" });
}

export function askName(context: CommandContext): Promise<string> {
  const usual = new User(context.store).name;
  return askUntilValid(context, { text: "Your name", usual, accepts: /^/, expected: "a name" });
}

export function mailboxOf(name: string, address: string): string {
  if (name === "") return address;
  return `${/^".*"$/.test(name) ? name : asPhrase(name)} <${address}>`;
}

async function askServer(
  context: CommandContext,
  protocol: "IMAP" | "SMTP",
  use: string,
): Promise<Omit<Endpoint, "user"> | undefined> {
  const answer = await askUntilValid(context, {
    text: `${protocol} server, to ${use} (Enter for none)`,
    accepts: { test: isServer },
    expected: `like ${protocol.toLowerCase()}.example.org, with :port after it if it needs one`,
  });
  const [, host, typedPort] = HOST_AND_PORT.exec(answer) ?? [];
  if (!host) return undefined;
  const { implicit, explicit, usual } = PORTS[protocol];
  const port = typedPort ? Number(typedPort) : undefined;
  const usedPort = port ?? usual;
  const isImplicit = [implicit, explicit].includes(usedPort)
    ? usedPort === implicit
    : await context.confirm(`Does port ${port} start with TLS at once, and not by STARTTLS? (y/n)`);
  return { host, port, tls: isImplicit ? "initial" : "starttls" };
}

export async function askServers(context: CommandContext, address: string): Promise<MailServers> {
  const imap = await askServer(context, "IMAP", "fetch mail");
  const smtp = await askServer(context, "SMTP", "send mail");
  if (!imap && !smtp) return {};
  const login = { text: "Your user name there", usual: address, accepts: /^\S+$/, expected: "one word" };
  const user = await askUntilValid(context, login);
  return { incoming: imap && { ...imap, user, protocol: "imap" }, outgoing: smtp && { ...smtp, user } };
}

export function serversOf({ imap, smtp, smtpPort }: Provider, user: string): MailServers {
  return {
    incoming: { protocol: "imap", host: imap, port: undefined, tls: "initial", user },
    outgoing: {
      host: smtp,
      port: smtpPort,
      tls: smtpPort === PORTS.SMTP.implicit ? "initial" : "starttls",
      user,
    },
  };
}

/** The provider that runs these servers, however they were found. */
export function providerBehind({ incoming, outgoing }: MailServers): Provider | undefined {
  return providerOfHost((incoming ?? outgoing)?.host ?? "");
}

/** `ifNone` says what Enter alone does. */
export function askClientId(context: CommandContext, { name }: Provider, ifNone: string): Promise<string> {
  context.out.write(
    `${name} takes no password, but a sign-in with a client id of your own. See\n${SIGN_IN_MANUAL}\n`,
  );
  return askUntilValid(context, {
    text: `Client id (Enter to ${ifNone})`,
    accepts: /^\S*$/,
    expected: "one word",
  });
}

export function appPasswordAdvice({ name }: Provider): string {
  return `${name} wants an app password, which you make in its security settings.`;
}

export function newProfileQuestion(store: MailStore): string {
  return `Write this to ${store.profile.path}, and keep mail in ${store.root}?`;
}

export function indented(lines: readonly string[]): string {
  return `\n${lines.map((line) => `    ${safeLine(line)}\n`).join("")}\n`;
}

/** Returns the account as the user agreed to it; undefined if they did not. */
export async function askToWrite(
  context: CommandContext,
  account: NewAccount,
  lines: readonly string[],
  question: string,
): Promise<NewAccount | undefined> {
  const { out } = context;
  out.write(indented(lines));
  if (!account.incoming || account.isOneWay)
    return (await context.confirm(`${question} (y/n)`)) ? account : undefined;
  out.write("With -sync, what you read, file or delete here shows on your other devices,\n");
  out.write("and the other way round. Answer f to only fetch mail, and change nothing there.\n");
  out.write(`${question}\n`);
  let reply: string;
  // A person's typo must not throw their answers away. A script's order of answers must not change.
  do reply = (await context.ask("Yes, no, or fetch only (y/n/f): "))?.trim().toLowerCase() ?? "n";
  while (context.interactive && !/^[ynf]/.test(reply));
  return /^[yf]/.test(reply) ? { ...account, isOneWay: reply.startsWith("f") } : undefined;
}
