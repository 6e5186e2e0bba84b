import { existsSync } from "node:fs";
import { userInfo } from "node:os";
import { join, resolve } from "node:path";
import { Cancelled, causeOf } from "../../base/errors.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { runProgram } from "../../system/programs.ts";
import { signInNeeded, storedLogin } from "./access-token.ts";
import { isOAuth, type Login, LoginNeeded } from "./login.ts";
import { assertPrivate, findNetrcEntry } from "./netrc.ts";

/** A way to reach the user. An interactive CommandContext is one. */
export interface Prompter {
  ask(prompt: string, options?: { secret?: boolean }): Promise<string | undefined>;
  lendTerminal<Result>(work: () => Promise<Result>): Promise<Result>;
}

export interface LoginRequest {
  host: string;
  /** From `-user`. */
  user?: string;
  /** From `-saslmech`. For XOAUTH2, the secret is an access token. */
  mechanism?: string;
  /** From `-authservice`: where `mhlogin` signed in. */
  authService?: string;
  signal?: AbortSignal;
  /** Left out where nobody can be asked, as in a background poll. */
  prompter?: Prompter;
}

const COMMAND_ENTRY = "Password-Command";

/** Logins that were typed or came from a command, kept until the program ends. */
const remembered = new Map<string, Login>();

interface NetrcChoice {
  path: string;
  mustBePrivate: boolean;
  /** Whether the profile names the file. If not, the user's name defaults to the local one. */
  named: boolean;
}

export function chooseNetrc({ profile, root, home }: MailStore): NetrcChoice {
  const setting = profile.get("credentials") || "legacy";
  if (setting.toLowerCase() === "legacy") {
    return { path: join(home, ".netrc"), mustBePrivate: true, named: false };
  }
  const [, unchecked, name] = /^file(-nopermcheck)?:\s*(?:~\/)?(.+)$/i.exec(setting) ?? [];
  if (!name) throw profile.errorAt("credentials", "expected legacy, file:NAME or file-nopermcheck:NAME");
  const path = [resolve(root, name), resolve(home, name)].find(existsSync);
  if (!path) throw profile.errorAt("credentials", `there is no file ${name} in ${root} or ${home}`);
  return { path, mustBePrivate: !unchecked, named: true };
}

/** The first line that the profile's entry `name` prints. */
async function runSecretCommand(store: MailStore, name: string, request: LoginRequest): Promise<string> {
  const { profile } = store;
  const terminal = request.prompter ? "inherit" : "ignore";
  const { failure, output } = await runProgram(commandLineOf(profile.get(name) ?? ""), {
    env: { ...store.env, TMH_HOST: request.host, TMH_USER: request.user },
    stdio: [terminal, "pipe", terminal],
  }).catch((error) => {
    throw profile.errorAt(name, causeOf(error));
  });
  if (failure) throw profile.errorAt(name, `it ${failure}`);
  const [secret] = output.toString().split(/\r?\n/);
  if (!secret) throw profile.errorAt(name, "it printed nothing");
  return secret;
}

async function askFor(what: string, secret: boolean, { host, prompter }: LoginRequest): Promise<string> {
  if (!prompter) {
    throw new LoginNeeded(
      `${host} needs a ${what.toLowerCase()}: put it in ~/.netrc, or name a ${COMMAND_ENTRY} in the profile`,
    );
  }
  const answer = await prompter.ask(`${what} for ${host}: `, { secret });
  if (!answer) throw new Cancelled();
  return answer;
}

/**
 * The login for a server: from the credentials file or .netrc, else a profile's command, else a prompt.
 * A token comes from the command, else from what `mhlogin` stored.
 */
export async function findLogin(store: MailStore, request: LoginRequest): Promise<Login> {
  const { host, prompter } = request;
  const oauth = isOAuth(request.mechanism);
  const key = JSON.stringify([store.profile.path, host, request.user, oauth]);
  const known = remembered.get(key);
  if (known) return known;

  const netrc = chooseNetrc(store);
  const entry = existsSync(netrc.path) ? findNetrcEntry(netrc.path, host, request.user) : undefined;
  const user =
    request.user ??
    entry?.login ??
    (netrc.named ? await askFor("User name", false, request) : userInfo().username);
  const command = [`${COMMAND_ENTRY}-${host}`, COMMAND_ENTRY].find((name) => store.profile.get(name));
  const loginWith = (secret: string): Login => ({ user, secret, forget: () => remembered.delete(key) });

  const service = oauth && !command ? request.authService : undefined;
  const stored = service && (await storedLogin(store, service, user, request.signal));
  if (stored) return stored;
  // A token expires, so a command that makes one comes first, and runs every time.
  if (entry?.password !== undefined && !(oauth && command)) {
    if (netrc.mustBePrivate) assertPrivate(netrc.path, "a password");
    return loginWith(entry.password);
  }
  if (service) throw signInNeeded(service, user, "has not signed in");
  let login: Login;
  if (command) {
    const run = (): Promise<string> => runSecretCommand(store, command, { ...request, user });
    // The command may ask for a passphrase.
    login = loginWith(await (prompter ? prompter.lendTerminal(run) : run()));
  } else {
    const what = oauth ? "Token" : "Password";
    login = loginWith(await askFor(what, true, { ...request, host: `${user} at ${host}` }));
  }
  if (!(oauth && command)) remembered.set(key, login);
  return login;
}
