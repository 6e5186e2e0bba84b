// Where inc and msgchk look for mail.

import { Cancelled, explain, UserError } from "../../base/errors.ts";
import { serverTimeoutMs } from "../../profile/durations.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { readMtsConfig } from "../../store/mts-config.ts";
import { safeLine } from "../../text/safe.ts";
import { findLogin } from "../../transport/credentials.ts";
import { maildropPath } from "../../transport/incoming/maildrop.ts";
import type { Server, Visit } from "../../transport/incoming/server.ts";
import type { CommandContext } from "../core/context.ts";
import { type Account, readAccounts } from "./accounts.ts";
import { popServerOf, type ServerArguments } from "./server-switches.ts";

export type LocalSource = { kind: "maildrop" | "file"; path: string };
export type RemoteSource = { kind: "host"; server: Server } | ({ kind: "account" } & Account);
export type Source = LocalSource | RemoteSource;

function accountNamed(accounts: Account[], wanted: string): Account {
  const account = accounts.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (!account) throw new UserError(`the profile has no entry Account-${wanted}`);
  return account;
}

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

/** Finds the login for a server, asking for it only if `mayAsk`. */
export async function prepareVisit(
  context: CommandContext,
  server: Server,
  { mayAsk, snoop }: { mayAsk: boolean; snoop: boolean | undefined },
): Promise<Visit> {
  const { store, pacer } = context;
  const { host, user, mechanism } = server;
  const timeoutMs = serverTimeoutMs(store.profile);
  const login = await findLogin(store, { host, user, mechanism, prompter: mayAsk ? context : undefined });
  await pacer.pause({ label: `Connecting to ${host}`, done: 0 });
  return {
    server,
    login,
    timeoutMs,
    signal: pacer.signal,
    snoop: snoop ? (line) => context.out.write(`${safeLine(line)}\n`) : undefined,
    warn: (message) => context.warn(message),
  };
}

/** What to tell the user about a source that failed. Throws on what should stop the other sources too. */
export function failureOf(source: Source, error: unknown): string {
  const cause = explain(error);
  if (cause === undefined || error instanceof Cancelled) throw error;
  return safeLine(source.kind === "account" ? `${source.name}: ${cause}` : cause);
}
