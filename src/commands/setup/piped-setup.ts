// install-mh with its answers from a pipe. Scripts depend on the order of the questions, and it uses no network.

import { UserError } from "../../base/errors.ts";
import { providerOf } from "../../net/accounts/providers.ts";
import { chooseNetrc } from "../../net/auth/credentials.ts";
import { User } from "../../store/user.ts";
import { safeLine } from "../../text/safe.ts";
import { type CommandContext, isYes } from "../core/context.ts";
import {
  ADDRESS,
  appPasswordAdvice,
  askAddress,
  askClientId,
  askName,
  askServers,
  askToWrite,
  isServer,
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
} from "./new-profile.ts";

/** Reads the first three answers, and returns a context that gives them again before any others. */
async function readAhead(context: CommandContext): Promise<{ answers: string[]; replaying: CommandContext }> {
  const answers: string[] = [];
  while (answers.length < 3) {
    const answer = await context.ask("");
    if (answer === undefined) break;
    answers.push(answer);
  }
  const unread = [...answers];
  const ask: CommandContext["ask"] = async (prompt, options) => {
    if (unread.length === 0) return context.ask(prompt, options);
    context.out.write(prompt);
    return unread.shift();
  };
  const confirm = async (question: string): Promise<boolean> => isYes(await ask(`${question} `));
  return { answers: answers.map((answer) => answer.trim()), replaying: { ...context, ask, confirm } };
}

/** The first release asked for the name, the address and then a server. Later ones ask for the address first. */
function startsWithName([first = "", second = "", third = ""]: readonly string[]): boolean {
  return !ADDRESS.test(first) && ADDRESS.test(second) && isServer(third);
}

async function interview(context: CommandContext, isNameFirst: boolean): Promise<NewAccount> {
  const nameAskedFirst = isNameFirst ? await askName(context) : undefined;
  const address = await askAddress(context);
  const provider = isNameFirst ? undefined : providerOf(address);
  const name = nameAskedFirst ?? (provider ? new User(context.store).name : await askName(context));
  const mailbox = mailboxOf(name, address);
  if (provider)
    context.out.write(
      `Mail will go out as ${safeLine(mailbox)}. The profile's Local-Mailbox changes that.\n`,
    );
  const servers = provider ? serversOf(provider, address) : await askServers(context, address);
  const service = providerBehind(servers)?.authService;
  const clientId = provider?.authService ? await askClientId(context, provider, "add it later") : "";
  const oauth = service ? { service, clientId } : undefined;
  return {
    ...servers,
    name: FIRST_ACCOUNT_NAME,
    hasTopFolder: false,
    address,
    mailbox,
    oauth,
    // The first release could not sync.
    isOneWay: isNameFirst,
  };
}

async function storePassword(context: CommandContext, account: NewAccount): Promise<void> {
  const { out, store } = context;
  if (!account.incoming && !account.outgoing) return;
  if (account.oauth) return out.write("When the client id is in the profile, sign in with: tmh mhlogin\n");
  const provider = providerBehind(account);
  if (provider?.wantsAppPassword) out.write(`${appPasswordAdvice(provider)}\n`);
  const { path } = chooseNetrc(store);
  const password = await context.ask(`Password, to keep in ${path} (Enter to be asked each time): `, {
    secret: true,
  });
  if (password) addLogins(path, account, password);
  else out.write("No password is stored: tmh asks when it needs one.\n");
}

/** False if the answers decline to write the profile. */
export async function setUpFromPipe(piped: CommandContext): Promise<boolean> {
  const { answers, replaying: context } = await readAhead(piped);
  const { store } = context;
  const linesFor = (account: NewAccount): string[] => [...BASE_LINES, ...accountLines(store, account)];
  const proposal = await interview(context, startsWithName(answers));
  const question = newProfileQuestion(store);
  const account = await askToWrite(context, proposal, linesFor(proposal), question);
  if (!account) {
    context.out.write("Nothing was written.\n");
    return false;
  }
  const installed = installProfile(store, linesFor(account));
  try {
    await storePassword({ ...context, store: installed }, account);
  } catch (error) {
    // The profile is good without a login, which can be given later.
    if (!(error instanceof UserError)) throw error;
    context.warn(error.message);
  }
  return true;
}
