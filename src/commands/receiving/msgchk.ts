import { type Stats, statSync } from "node:fs";
import { attempt, UserError } from "../../base/errors.ts";
import { localDateText } from "../../header/date.ts";
import { checkImap, checkUnseen } from "../../mail/inc/from-imap.ts";
import { checkPop3 } from "../../mail/inc/from-pop3.ts";
import type { RemoteSource, Source } from "../../mail/inc/incorporate.ts";
import { SourceState } from "../../mail/inc/source-state.ts";
import { withLogin } from "../../net/accounts/connect.ts";
import { AccountFailures } from "../../net/accounts/failures.ts";
import { type ConnectionOptions, type MailboxTotals, sourceName } from "../../net/server.ts";
import { systemSpool } from "../../store/maildrop.ts";
import { listMaildir } from "../../store/packed/maildir.ts";
import { runForOutput } from "../../system/programs.ts";
import { counted } from "../../text/plural.ts";
import type { Arguments } from "../core/arguments.ts";
import { type Command, defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { SERVER_SWITCHES } from "./server-switches.ts";
import { chooseSources, snooperOf } from "./sources.ts";

const NOTIFY_TYPES = ["all", "mail", "nomail"];

interface CheckResult {
  hasMail: boolean;
  text: string;
}

/** Whether to print a line when there is mail, and when there is none. */
function notifications(args: Arguments): { mail: boolean; nomail: boolean } {
  const wanted = { mail: true, nomail: true };
  for (const { name, value = "" } of args.given) {
    if (name !== "notify" && name !== "nonotify") continue;
    const type = NOTIFY_TYPES.find((candidate) => value !== "" && candidate.startsWith(value));
    if (!type) throw new UserError(`-${name} ${value} unknown`);
    if (type !== "nomail") wanted.mail = name === "notify";
    if (type !== "mail") wanted.nomail = name === "notify";
  }
  return wanted;
}

function subjectOf(user: string | undefined, hasMail: boolean): string {
  if (user === undefined) return hasMail ? "You have" : "You don't have";
  return hasMail ? `${user} has` : `${user} doesn't have`;
}

async function mailAt(
  context: CommandContext,
  path: string,
  status: Stats,
): Promise<"new" | "old" | undefined> {
  if (status.isDirectory()) {
    const messages = await listMaildir(path, context.pacer);
    if (messages.length === 0) return undefined;
    return messages.every(({ seen }) => seen) ? "old" : "new";
  }
  if (status.size === 0) return undefined;
  return status.atimeMs <= status.mtimeMs ? "new" : "old";
}

async function checkLocal(
  context: CommandContext,
  path: string,
  user: string | undefined,
  args: Arguments,
): Promise<CheckResult> {
  const status = attempt(`read ${path}`, () => statSync(path, { throwIfNoEntry: false }));
  const age = status && (await mailAt(context, path, status));
  const hasMail = age !== undefined;
  const text = `${subjectOf(user, hasMail)} ${age ?? "any"} mail waiting`;
  if (!status?.isFile() || args.flag("date") === false) return { hasMail, text };
  return { hasMail, text: `${text}; last read on ${localDateText(status.atimeMs)}` };
}

function checkServer(
  { store }: CommandContext,
  source: RemoteSource,
  connectionOptions: ConnectionOptions,
): Promise<MailboxTotals> {
  if (source.kind === "host") return checkPop3(connectionOptions, undefined);
  if (source.sync) return checkUnseen(connectionOptions);
  const state = new SourceState(store.context, sourceName(connectionOptions));
  return connectionOptions.server.protocol === "imap"
    ? checkImap(connectionOptions, state)
    : checkPop3(connectionOptions, state.fetched);
}

async function checkRemote(
  context: CommandContext,
  source: RemoteSource,
  user: string | undefined,
  args: Arguments,
): Promise<CheckResult> {
  const server = { ...source.server, user: user ?? source.server.user };
  const loginOptions = { mayAsk: context.interactive, snoop: snooperOf(context, args) };
  const isAccount = source.kind === "account";
  const { count, bytes } = await withLogin(context, server, loginOptions, (connectionOptions) =>
    checkServer(context, source, connectionOptions),
  );
  const hasMail = count > 0;
  const noun = isAccount && source.sync ? "unseen message" : "message";
  const amount = hasMail ? `${counted(count, noun)} (${bytes} bytes)` : "any mail waiting";
  const subject = subjectOf(isAccount ? user : server.user, hasMail);
  const where = isAccount ? `${server.host} (${source.name})` : server.host;
  return { hasMail, text: `${subject} ${amount} on ${where}` };
}

/** Node cannot look up another user, but the shell can. */
async function homeOf(context: CommandContext, user: string): Promise<string> {
  const isName = /^[A-Za-z_][\w.-]*$/.test(user);
  const home = isName
    ? (await runForOutput(context, ["/bin/sh", "-c", `echo ~${user}`])).output.toString()
    : "";
  if (!home.startsWith("/")) throw new UserError(`no such user as ${user}`);
  return home.trimEnd();
}

async function check(
  context: CommandContext,
  source: Source,
  user: string | undefined,
  args: Arguments,
): Promise<CheckResult> {
  if ("server" in source) return checkRemote(context, source, user, args);
  const path =
    user === undefined ? source.path : systemSpool(context.store, user, await homeOf(context, user));
  return checkLocal(context, path, user, args);
}

export const msgchk: Command = defineCommand({
  summary: "Say whether mail is waiting, without taking it in.",
  usage: "[users]",
  completes: [],
  switches: {
    date: { negatable: true, help: "say when the mail drop was last read (the default)" },
    notify: {
      argument: "type",
      completes: NOTIFY_TYPES,
      help: "speak of: all (the default), mail or nomail",
    },
    nonotify: { argument: "type", completes: NOTIFY_TYPES, help: "keep quiet about: all, mail or nomail" },
    ...SERVER_SWITCHES,
  },
  async run(context, args) {
    const wanted = notifications(args);
    const sources = chooseSources(context.store, args);
    const failures = new AccountFailures();
    const hasMail = async (source: Source, user?: string): Promise<boolean> => {
      const result = await failures.during(source, () => check(context, source, user, args));
      if (!result) return false;
      if (result.hasMail ? wanted.mail : wanted.nomail) context.out.write(`${result.text}\n`);
      return result.hasMail;
    };

    const [usual] = sources;
    const users = args.words;
    const found: boolean[] = [];
    if (usual && users.length > 0) for (const user of users) found.push(await hasMail(usual, user));
    else for (const source of sources) found.push(await hasMail(source));
    for (const line of failures.lines()) context.warn(line);
    return (users.length > 0 ? found.every(Boolean) : found.some(Boolean)) ? 0 : 1;
  },
});
