// Adding an account: find its servers, try both logins, and only then write it. The first run does the same.

import { existsSync, mkdirSync } from "node:fs";
import { attempt, explainUnlessCancelled, UserError } from "../../base/errors.ts";
import { identitiesOf } from "../../compose/draft/identity.ts";
import { sendSwitches, withSenderSwitches } from "../../compose/send/switches.ts";
import { firstAddress } from "../../header/address-parser.ts";
import { accountNamed, readAccounts } from "../../net/accounts/accounts.ts";
import type { Endpoint, MailServers } from "../../net/accounts/autoconfig.ts";
import { tryServer, trySmtp } from "../../net/accounts/checks.ts";
import { describeLookup, discoverServers } from "../../net/accounts/discovery.ts";
import { providerOf } from "../../net/accounts/providers.ts";
import { signIn } from "../../net/accounts/sign-in.ts";
import { chooseNetrc } from "../../net/auth/credentials.ts";
import { TokenFile } from "../../net/auth/token-file.ts";
import { transportSettings } from "../../net/smtp/settings.ts";
import { appendEntries } from "../../profile/edit.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { User } from "../../store/user.ts";
import { safeLine } from "../../text/safe.ts";
import type { CommandContext } from "../core/context.ts";
import { signInDialogue } from "../receiving/mhlogin.ts";
import {
  appPasswordAdvice,
  askAddress,
  askClientId,
  askName,
  askServers,
  askToWrite,
  indented,
  mailboxOf,
  newProfileQuestion,
  providerBehind,
  serversOf,
} from "./account-questions.ts";
import {
  accountLines,
  addLogins,
  BASE_LINES,
  FIRST_ACCOUNT_NAME,
  installProfile,
  type NewAccount,
  storeWith,
} from "./new-profile.ts";

export interface AddRequest {
  address: string;
  name: string;
  hasTopFolder: boolean;
  /** If false, what is found is accepted, and the password must be stored already. */
  mayAsk: boolean;
}

const TLS_NAMES = { initial: "TLS", starttls: "STARTTLS", none: "no TLS" };

function describeServers({ incoming, outgoing }: MailServers): string[] {
  const describe = (protocol: string, { host, port, tls, user }: Endpoint): string =>
    `${protocol.toUpperCase()}  ${host}${port ? `:${port}` : ""}, with ${TLS_NAMES[tls]}, as ${user}`;
  return [
    ...(incoming ? [describe(incoming.protocol, incoming)] : []),
    ...(outgoing ? [describe("smtp", outgoing)] : []),
  ];
}

/** Text may wait in a buffer, and the user must see this before a slow step. */
function sayNow({ out }: CommandContext, text: string): void {
  out.write(Buffer.from(`${safeLine(text)}\n`));
}

async function lookUp(
  context: CommandContext,
  { address, mayAsk }: AddRequest,
): Promise<MailServers | undefined> {
  const { store, pacer } = context;
  const sources = describeLookup(store.env, address);
  if (sources === undefined) return undefined;
  if (mayAsk) {
    sayNow(context, `tmh can look for the servers by asking ${sources}.`);
    if (!(await context.confirm("Look them up? (y/n)"))) return undefined;
  }
  const { found, problems } = await discoverServers(store.env, address, pacer.signal);
  for (const problem of problems) sayNow(context, problem);
  sayNow(context, found ? `Found at ${found.source}.` : "No servers were found.");
  return found?.servers;
}

/** DNS can be forged, so the user sees the whole names before a password goes to them. */
async function chooseServers(context: CommandContext, request: AddRequest): Promise<MailServers> {
  const { address, mayAsk } = request;
  const provider = context.store.env.TMH_AUTOCONFIG_URL ? undefined : providerOf(address);
  const found = provider ? serversOf(provider, address) : await lookUp(context, request);
  if (found) context.out.write(indented(describeServers(found)));
  if (found && (!mayAsk || (await context.confirm("Use these servers? (y/n)")))) return found;
  if (mayAsk) return askServers(context, address);
  throw new UserError(`the servers of ${address} are not known; leave out -nointeractive to name them`);
}

async function oauthFor(
  context: CommandContext,
  servers: MailServers,
  mayAsk: boolean,
): Promise<NewAccount["oauth"]> {
  const provider = providerBehind(servers);
  const service = provider?.authService;
  if (!provider || !service) return undefined;
  const entry = `oauth-${service}-client_id`;
  const clientId =
    context.store.profile.get(entry) || (mayAsk && (await askClientId(context, provider, "stop")));
  if (!clientId)
    throw new UserError(`${provider.name} takes only an OAuth sign-in, which needs ${entry} in the profile`);
  return { service, clientId };
}

async function signInIfNeeded(context: CommandContext, account: NewAccount, mayAsk: boolean): Promise<void> {
  const { store } = context;
  const { oauth, incoming, outgoing } = account;
  const user = (incoming ?? outgoing)?.user;
  if (!mayAsk || !oauth || !user || new TokenFile(store, oauth.service, user).read()) return;
  attempt(`create ${store.root}`, () => mkdirSync(store.root, { recursive: true, mode: 0o700 }));
  await signIn(context, { service: oauth.service, user, ...signInDialogue(context) });
}

/** Returns the password, if the user had to type one. Throws if a login fails. */
async function tryLogins(
  context: CommandContext,
  account: NewAccount,
  mayAsk: boolean,
): Promise<string | undefined> {
  const { store } = context;
  await signInIfNeeded(context, account, mayAsk);
  let password: string | undefined;
  const provider = providerBehind(account);
  // The password is asked for once, and used for both servers.
  const ask: CommandContext["ask"] = async (prompt, options) => {
    if (password === undefined && provider?.wantsAppPassword) sayNow(context, appPasswordAdvice(provider));
    password ??= await context.ask(prompt, options);
    return password;
  };
  const trial = { ...context, interactive: mayAsk, ask };
  if (account.incoming) {
    const { server } = accountNamed(readAccounts(store), account.name);
    sayNow(context, `${server.protocol.toUpperCase()}: ${await tryServer(trial, server)}.`);
  }
  const sending = transportSettings(
    store,
    withSenderSwitches(store.profile, sendSwitches(store), account.address),
  );
  if (account.outgoing && sending.method === "smtp")
    sayNow(context, `SMTP: ${await trySmtp(trial, sending)}.`);
  return password;
}

async function offerToStorePassword(
  context: CommandContext,
  account: NewAccount,
  password: string,
): Promise<void> {
  const { path } = chooseNetrc(context.store);
  if (!(await context.confirm(`Keep the password in ${path}? If not, tmh asks for it each time. (y/n)`)))
    return;
  try {
    addLogins(path, account, password);
  } catch (error) {
    // The account is good without a stored password.
    context.warn(explainUnlessCancelled(error));
  }
}

/** Proposes and writes the profile lines of one account. Its servers may change between attempts to log in. */
class AccountSetup {
  private readonly isFirstRun: boolean;

  constructor(
    private readonly context: CommandContext,
    private readonly request: AddRequest,
    private readonly mailbox: string,
  ) {
    this.isFirstRun = !existsSync(context.store.profile.path);
  }

  /** The account as the user agreed to it; undefined if they did not. */
  async propose(servers: MailServers): Promise<NewAccount | undefined> {
    const { context, request, mailbox, isFirstRun } = this;
    const { store } = context;
    if (!servers.incoming && !isFirstRun) throw new UserError("an account needs a server to fetch mail from");
    const account: NewAccount = {
      ...servers,
      name: request.name,
      address: request.address,
      mailbox,
      hasTopFolder: request.hasTopFolder,
      isOneWay: servers.incoming?.protocol === "pop3",
      oauth: await oauthFor(context, servers, request.mayAsk),
    };
    if (!request.mayAsk) return account;
    const question = isFirstRun ? newProfileQuestion(store) : `Add this to ${store.profile.path}?`;
    return askToWrite(context, account, this.linesFor(account), question);
  }

  storeWith(account: NewAccount): MailStore {
    const { store } = this.context;
    return storeWith(store, this.isFirstRun ? [] : store.profile.entries, this.linesFor(account));
  }

  write(account: NewAccount): void {
    const { store } = this.context;
    const lines = this.linesFor(account);
    if (this.isFirstRun) installProfile(store, lines);
    else appendEntries(store.profile.path, lines);
    store.ensureFolder(`+${account.hasTopFolder ? account.name : store.inboxName}`);
  }

  private linesFor(account: NewAccount): string[] {
    return [...(this.isFirstRun ? BASE_LINES : []), ...accountLines(this.context.store, account)];
  }
}

/** The name that the user already writes under. It is asked for only if nothing gives one. */
async function displayName(context: CommandContext, { address, mayAsk }: AddRequest): Promise<string> {
  const { store } = context;
  const identities = identitiesOf(store);
  const identity = identities.find((known) => known.address === address.toLowerCase()) ?? identities[0];
  const known = firstAddress(identity.mailbox).name || new User(store).name;
  return mayAsk && !existsSync(store.profile.path) ? askName(context) : known;
}

/** False if the user gave up, in which case nothing was written. */
export async function addAccount(context: CommandContext, request: AddRequest): Promise<boolean> {
  const { address, mayAsk } = request;
  const setup = new AccountSetup(context, request, mailboxOf(await displayName(context, request), address));
  let account = await setup.propose(await chooseServers(context, request));
  while (account) {
    const trial = { ...context, store: setup.storeWith(account) };
    let password: string | undefined;
    try {
      password = await tryLogins(trial, account, mayAsk);
    } catch (error) {
      const cause = explainUnlessCancelled(error);
      if (!mayAsk || !context.interactive) throw new UserError(`${cause}\nNothing was written.`);
      sayNow(context, cause);
      const choice = (await context.ask("Try again, name other servers, or quit (t/s/q): ")) ?? "q";
      if (/^\s*s/i.test(choice)) account = await setup.propose(await askServers(context, address));
      else if (!/^\s*t/i.test(choice)) account = undefined;
      continue;
    }
    // A running reader logs in as soon as the profile changes, so the password must be there first.
    if (password) await offerToStorePassword(trial, account, password);
    setup.write(account);
    return true;
  }
  context.out.write("Nothing was written.\n");
  return false;
}

/** The first run. False if nothing was written. */
export async function setUp(context: CommandContext): Promise<boolean> {
  const address = await askAddress(context);
  return addAccount(context, { address, name: FIRST_ACCOUNT_NAME, hasTopFolder: false, mayAsk: true });
}
