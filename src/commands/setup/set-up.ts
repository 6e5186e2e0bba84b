import { Cancelled } from "../../base/errors.ts";
import { User } from "../../store/user.ts";
import { safeLine } from "../../text/safe.ts";
import type { CommandContext } from "../core/context.ts";
import { type Answers, installProfile, profileText, type ServerAnswer } from "./new-profile.ts";

interface Question {
  text: string;
  /** What Enter alone means. */
  usual?: string;
  accepts: RegExp;
  expected: string;
}

const ADDRESS = /^[^\s@<>(),;:"\\]+@[^\s@<>(),;:"\\]+$/;
const HOST_AND_PORT = /^(?:([a-z\d][a-z\d.-]*)(?::([1-9]\d{0,3}|[1-5]\d{4}|6[0-4]\d{3}|65[0-4]\d\d))?)?$/i;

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

async function askServer(
  context: CommandContext,
  protocol: "IMAP" | "SMTP",
  use: string,
): Promise<ServerAnswer | undefined> {
  const answer = await askUntilValid(context, {
    text: `${protocol} server, to ${use} (Enter for none)`,
    accepts: HOST_AND_PORT,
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
  if (name === "") return address;
  const needsQuotes = /[()<>@,;:\\".[\]]/.test(name);
  return `${needsQuotes ? `"${name.replace(/["\\]/g, "\\$&")}"` : name} <${address}>`;
}

async function interview(context: CommandContext): Promise<Answers> {
  const usualName = new User(context.store).name;
  const name = await askUntilValid(context, {
    text: "Your name",
    usual: usualName,
    accepts: /^/,
    expected: "a name",
  });
  const address = await askUntilValid(context, {
    text: "Your address",
    accepts: ADDRESS,
    expected: "like you@example.org",
  });
  const imap = await askServer(context, "IMAP", "fetch mail");
  const smtp = await askServer(context, "SMTP", "send mail");
  const login = { text: "Your user name there", usual: address, accepts: /^\S+$/, expected: "one word" };
  const user = imap || smtp ? await askUntilValid(context, login) : undefined;
  return { mailbox: mailboxOf(name, address), user, imap, smtp };
}

/** Asks a few questions, and writes a profile if the user agrees to it. False if they don't. */
export async function setUp(context: CommandContext): Promise<boolean> {
  const { store, out } = context;
  const answers = await interview(context);
  const text = profileText(answers);
  out.write(`\n${text.replace(/^(?=.)/gm, "    ")}\n`);
  if (
    !(await context.confirm(`Write this to ${store.profile.path}, and keep mail in ${store.root}? (y/n)`))
  ) {
    out.write("Nothing was written.\n");
    return false;
  }
  installProfile(store, text);
  if (answers.user) out.write("No password is stored: tmh asks when it needs one.\n");
  return true;
}
