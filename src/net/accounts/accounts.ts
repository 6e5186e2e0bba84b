// The profile's accounts: `Account-NAME: URL [+folder] [switches]`.
import { UserError } from "../../base/errors.ts";
import { parseSwitches, Switches } from "../../profile/switches.ts";
import { parseDateLimit } from "../../search/pick/date-limit.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { parsePort, SECURITY_SWITCHES, securityOf } from "../security.ts";
import type { Server } from "../server.ts";

const ACCOUNT_PREFIX = "account-";
const ACCOUNT_SWITCHES = {
  ...SECURITY_SWITCHES,
  truncate: { negatable: true },
  rules: { negatable: true },
  sync: { negatable: true, shortest: 2 },
  only: { argument: "pattern" },
  except: { argument: "pattern" },
  since: { argument: "date" },
  create: { argument: "pattern", shortest: 2 },
};
const SYNC_ONLY_SWITCHES = ["only", "except", "since", "create"] as const;
type AccountSwitches = Switches<keyof typeof ACCOUNT_SWITCHES>;

/** The user's name may hold an @, as most do; the last one separates it from the host. */
const SERVER_URL = /^(imap|pop3?)(s?):\/\/(?:([^/]*)@)?([^/@:[\]]+|\[[\da-f:.]+\])(?::([^/]*))?(?:\/(.*))?$/i;

/** What `-sync` mirrors. Each switch with a pattern may be repeated, and a space in one is written %20. */
interface SyncSettings {
  /** The folder that the line names, without its `+`. INBOX is that folder, and the rest lie under it. */
  under: string | undefined;
  only: string[];
  except: string[];
  /** Local folders that get a mailbox if they have none. */
  create: string[];
  /** A first run leaves older mail on the server. */
  since: Date | undefined;
}

export interface Account {
  name: string;
  server: Server;
  /** With its `+`. */
  folder: string;
  truncate: boolean;
  /** Whether new mail is filed by the user's .maildelivery. */
  rules: boolean;
  sync: SyncSettings | undefined;
}

function unescaped(text: string): string {
  const plain = text.replace(/(%[\da-f]{2})+/gi, (run) =>
    Buffer.from(run.replaceAll("%", ""), "hex").toString(),
  );
  if (/[\x00-\x1f]/.test(plain)) throw new UserError("the URL holds a control character");
  return plain;
}

function sinceOf(text: string | undefined): Date | undefined {
  if (text === undefined) return undefined;
  // "before" gives the start of a day, so that the day itself is taken in.
  const date = parseDateLimit(/^\d{4}-\d\d-\d\d$/.test(text) ? `${text} 00:00:00` : text, "before");
  if (!date) throw new UserError(`-since ${text}: expected a date such as 2024-01-31, or -90 for days ago`);
  return new Date(date.clock * 1000);
}

function syncSettingsOf(store: MailStore, args: AccountSwitches, server: Server): SyncSettings | undefined {
  if (args.flag("sync") === undefined) {
    const stray = args.last(...SYNC_ONLY_SWITCHES);
    if (stray) throw new UserError(`-${stray.name} needs -sync`);
  }
  if (!args.flag("sync")) return undefined;
  if (server.protocol !== "imap") throw new UserError("-sync needs an IMAP server");
  if (args.flag("truncate"))
    throw new UserError("-sync keeps mail on the server, so it cannot go with -truncate");
  if (server.mailbox !== "INBOX")
    throw new UserError("with -sync, choose mailboxes by -only, not in the URL");
  return {
    under: args.folder === undefined ? undefined : store.folderName(args.folder),
    only: args.texts("only").map(unescaped),
    except: args.texts("except").map(unescaped),
    create: args.texts("create").map((pattern) => unescaped(pattern).replace(/^\+/, "")),
    since: sinceOf(args.text("since")),
  };
}

function parseAccount(store: MailStore, name: string, words: string[]): Account {
  const args: AccountSwitches = parseSwitches({ switches: ACCOUNT_SWITCHES }, words, new Switches());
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
  return {
    name,
    server,
    folder,
    truncate: args.flag("truncate") ?? false,
    rules: args.flag("rules") ?? false,
    sync: syncSettingsOf(store, args, server),
  };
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

export function accountNamed(accounts: Account[], wanted: string): Account {
  const account = accounts.find(({ name }) => name.toLowerCase() === wanted.toLowerCase());
  if (!account) throw new UserError(`the profile has no entry Account-${wanted}`);
  return account;
}
