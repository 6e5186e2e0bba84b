import { join } from "node:path";
import { Cancelled, UserError } from "../../base/errors.ts";
import { asPhrase } from "../../header/phrase.ts";
import { type Provider, providerOf } from "../../net/accounts/providers.ts";
import { addNetrcEntries } from "../../net/auth/netrc.ts";
import { SIGN_IN_MANUAL } from "../../net/auth/oauth-service.ts";
import { User } from "../../store/user.ts";
import { safeLine } from "../../text/safe.ts";
import type { CommandContext } from "../core/context.ts";
import { type Answers, installProfile, profileText, type ServerAnswer } from "./new-profile.ts";

interface Question {
  text: string;
  /** What Enter alone means. */
  usual?: string;
  accepts: Pick<RegExp, "test">;
  expected: string;
}

const ADDRESS = /^[^\s@<>(),;:"\\]+@[^\s@<>(),;:"\\]+$/;
const HOST_AND_PORT = /^(?:([a-z\d][a-z\d.-]*)(?::([1-9]\d*))?)?$/i;
const HIGHEST_PORT = 65535;

/** The ports on which each protocol starts with TLS, and on which it starts without. */
const PORTS = {
  IMAP: { implicit: 993, explicit: 143, usual: 993 },
  SMTP: { implicit: 465, explicit: 587, usual: 587 },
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

function isServer(answer: string): boolean {
  const parts = HOST_AND_PORT.exec(answer);
  return parts !== null && Number(parts[2] ?? 0) <= HIGHEST_PORT;
}

async function askServer(
  context: CommandContext,
  protocol: "IMAP" | "SMTP",
  use: string,
): Promise<ServerAnswer | undefined> {
  const answer = await askUntilValid(context, {
    text: `${protocol} server, to ${use} (Enter for none)`,
    accepts: { test: isServer },
    expected: `like ${protocol.toLowerCase()}.example.org, with :port after it if it needs one`,
  });
  const [, host, typedPort] = HOST_AND_PORT.exec(answer) ?? [];
  if (!host) return undefined;
  const { implicit, explicit, usual } = PORTS[protocol];
  const port = typedPort ? Number(typedPort) : undefined;
  if ([implicit, explicit].includes(port ?? usual))
    return { host, port, implicitTls: (port ?? usual) === implicit };
  const implicitTls = await context.confirm(
    `Does port ${port} start with TLS at once, and not by STARTTLS? (y/n)`,
  );
  return { host, port, implicitTls };
}

function mailboxOf(name: string, address: string): string {
  return name === "" ? address : `${asPhrase(name)} <${address}>`;
}

async function answersFor(context: CommandContext, provider: Provider, user: string): Promise<Answers> {
  const { name, imap, smtp, smtpPort, authService: service } = provider;
  const servers = {
    user,
    imap: { host: imap, port: undefined, implicitTls: true },
    smtp: { host: smtp, port: smtpPort, implicitTls: smtpPort === PORTS.SMTP.implicit },
  };
  if (!service) return servers;
  context.out.write(
    `${name} takes no password, but a sign-in with a client id of your own. See\n${SIGN_IN_MANUAL}\n`,
  );
  const question = { text: "Client id (Enter to add it later)", accepts: /^\S*$/, expected: "one word" };
  return { ...servers, oauth: { service, clientId: await askUntilValid(context, question) } };
}

async function interview(context: CommandContext): Promise<Answers & { provider?: Provider }> {
  const usualName = new User(context.store).name;
  const address = await askUntilValid(context, {
    text: "Your address",
    accepts: ADDRESS,
    expected: "like you@example.org",
  });
  const provider = providerOf(address);
  if (provider) {
    const mailbox = mailboxOf(usualName, address);
    context.out.write(
      `Mail will go out as ${safeLine(mailbox)}. The profile's Local-Mailbox changes that.\n`,
    );
    return { mailbox, provider, ...(await answersFor(context, provider, address)) };
  }
  const name = await askUntilValid(context, {
    text: "Your name",
    usual: usualName,
    accepts: /^/,
    expected: "a name",
  });
  const imap = await askServer(context, "IMAP", "fetch mail");
  const smtp = await askServer(context, "SMTP", "send mail");
  const login = { text: "Your user name there", usual: address, accepts: /^\S+$/, expected: "one word" };
  const user = imap || smtp ? await askUntilValid(context, login) : undefined;
  return { mailbox: mailboxOf(name, address), user, imap, smtp };
}

/** The answers as the user agreed to them; undefined if they did not. */
async function offer(context: CommandContext, answers: Answers): Promise<Answers | undefined> {
  const { store, out } = context;
  out.write(`\n${profileText(answers).replace(/^(?=.)/gm, "    ")}\n`);
  const question = `Write this to ${store.profile.path}, and keep mail in ${store.root}?`;
  if (!answers.imap) return (await context.confirm(`${question} (y/n)`)) ? answers : undefined;
  out.write("With -sync, what you read, file or delete here shows on your other devices,\n");
  out.write("and the other way round. Answer f to only fetch mail, and change nothing there.\n");
  out.write(`${question}\n`);
  const reply = (await context.ask("Yes, no, or fetch only (y/n/f): "))?.trim().toLowerCase() ?? "";
  return /^[yf]/.test(reply) ? { ...answers, isOneWay: reply.startsWith("f") } : undefined;
}

/** False if the user would rather be asked each time. */
async function keepPassword(
  context: CommandContext,
  { imap, smtp }: Answers,
  login: string,
): Promise<boolean> {
  const path = join(context.store.home, ".netrc");
  const password = await context.ask(`Password, to keep in ${path} (Enter to be asked each time): `, {
    secret: true,
  });
  if (!password) return false;
  const hosts = [imap, smtp].flatMap((server) => server?.host ?? []);
  addNetrcEntries(path, [...new Set(hosts)], login, password);
  return true;
}

async function arrangeLogin(context: CommandContext, answers: Answers, provider?: Provider): Promise<void> {
  const { user, oauth } = answers;
  if (!user) return;
  if (!oauth) {
    if (provider?.wantsAppPassword)
      context.out.write(`${provider.name} wants an app password, which you make in its security settings.\n`);
    if (await keepPassword(context, answers, user)) return;
    return context.out.write("No password is stored: tmh asks when it needs one.\n");
  }
  if (!oauth.clientId || !context.interactive) {
    return context.out.write("When the client id is in the profile, sign in with: tmh mhlogin\n");
  }
  const { signIn } = await import("../../net/accounts/sign-in.ts");
  const { signInDialogue } = await import("../receiving/mhlogin.ts");
  await signIn(context, { service: oauth.service, user, ...signInDialogue(context) });
}

/** Asks a few questions, and writes a profile if the user agrees to it. False if they don't. */
export async function setUp(context: CommandContext): Promise<boolean> {
  const { provider, ...proposal } = await interview(context);
  const answers = await offer(context, proposal);
  if (!answers) {
    context.out.write("Nothing was written.\n");
    return false;
  }
  const store = installProfile(context.store, profileText(answers));
  try {
    await arrangeLogin({ ...context, store }, answers, provider);
  } catch (error) {
    // The profile is good without a login, which can be given later.
    if (!(error instanceof UserError)) throw error;
    context.warn(error.message);
  }
  return true;
}
