// The profile's accounts: `Account-NAME: URL [+folder] [switches]`.
import { UserError } from "../../base/errors.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { Server } from "../../transport/incoming/server.ts";
import { Arguments, parseArguments } from "../core/arguments.ts";
import { parsePort, SECURITY_SWITCHES, securityOf } from "./server-switches.ts";

const ACCOUNT_PREFIX = "account-";
const ACCOUNT_SWITCHES = {
  ...SECURITY_SWITCHES,
  truncate: { negatable: true, help: "remove mail from the server once it is in the folder" },
};
/** The user's name may hold an @, as most do; the last one parts it from the host. */
const SERVER_URL = /^(imap|pop3?)(s?):\/\/(?:([^/]*)@)?([^/@:[\]]+|\[[\da-f:.]+\])(?::([^/]*))?(?:\/(.*))?$/i;

export interface Account {
  name: string;
  server: Server;
  /** With its `+`. */
  folder: string;
  truncate: boolean;
}

function unescaped(text: string): string {
  const plain = text.replace(/(%[\da-f]{2})+/gi, (run) =>
    Buffer.from(run.replaceAll("%", ""), "hex").toString(),
  );
  if (/[\x00-\x1f]/.test(plain)) throw new UserError("the URL holds a control character");
  return plain;
}

function parseAccount(store: MailStore, name: string, words: string[]): Account {
  const args = new Arguments<keyof typeof ACCOUNT_SWITCHES>(name);
  parseArguments({ switches: ACCOUNT_SWITCHES }, words, args);
  const [url = "", extra] = args.words;
  const [, scheme, secure, user, host, port, path] = SERVER_URL.exec(url) ?? [];
  if (!scheme || !host)
    throw new UserError("expected a URL such as imaps://user@host/INBOX or pop3s://user@host");
  if (user?.includes(":"))
    throw new UserError("a password belongs in ~/.netrc or a Password-Command, not in the URL");
  if (extra !== undefined)
    throw new UserError(`unexpected "${extra}": a folder starts with +, and a space in the URL is %20`);
  const protocol = scheme.toLowerCase() === "imap" ? "imap" : "pop3";
  const mailbox = unescaped(path ?? "").replace(/^(inbox)?$/i, "INBOX");
  if (protocol === "pop3" && mailbox !== "INBOX") throw new UserError("a POP3 server has only one mailbox");

  const security = securityOf(args, secure ? "initial" : "starttls");
  const server: Server = {
    protocol,
    host: host.replace(/^\[|\]$/g, ""),
    port: parsePort(port ?? (security.security === "initial" ? `${protocol}s` : protocol)),
    user: user ? unescaped(user) : undefined,
    mailbox,
    ...security,
  };
  const folder = `+${store.folderName(args.folder ?? `+${store.inboxName}`)}`;
  return { name, server, folder, truncate: args.flag("truncate") ?? false };
}

/** The profile's accounts, in order. An error names the line that is wrong. */
export function readAccounts(store: MailStore): Account[] {
  const { profile } = store;
  const accounts = new Map<string, Account>();
  for (const { name: entry, line } of profile.entries) {
    const key = entry.toLowerCase();
    if (!key.startsWith(ACCOUNT_PREFIX)) continue;
    try {
      if (accounts.has(key)) throw new UserError(`line ${line} uses the same name`);
      accounts.set(key, parseAccount(store, entry.slice(ACCOUNT_PREFIX.length), profile.words(entry)));
    } catch (error) {
      throw error instanceof UserError ? profile.errorAt(entry, error.message) : error;
    }
  }
  return [...accounts.values()];
}
