// The lines that describe an account, and a new profile. nmh accepts them too.
import { writeFileSync } from "node:fs";
import { groupBy } from "../../base/collections.ts";
import { attempt } from "../../base/errors.ts";
import type { Endpoint, MailServers } from "../../net/accounts/autoconfig.ts";
import { addNetrcEntries } from "../../net/auth/netrc.ts";
import { SUBMISSION_PORT } from "../../net/server.ts";
import { parseEntries } from "../../profile/entries.ts";
import { Profile } from "../../profile/profile.ts";
import { MailStore } from "../../store/mail-store.ts";

export interface NewAccount extends MailServers {
  name: string;
  address: string;
  /** Such as `Ana Lima <ana@example.org>`. */
  mailbox: string;
  /** Set if its folders go under `+name`. Otherwise they are at the top of the mail directory. */
  hasTopFolder: boolean;
  /** Set to fetch mail and send no change back. */
  isOneWay: boolean;
  /** Set where an OAuth sign-in takes the place of a password. */
  oauth?: { service: string; clientId: string };
}

const FOLDERS = ["inbox", "drafts", "outbox", "archive"];

const TLS_SWITCHES = { initial: "-initialtls", starttls: "-tls", none: "-notls" };

export const FIRST_ACCOUNT_NAME = "main";
export const BASE_LINES = [
  "Path: Mail",
  "Unseen-Sequence: unseen",
  "Draft-Folder: drafts",
  "Send-Delay: 10s",
];

function signInWords({ oauth }: NewAccount): string[] {
  return oauth ? ["-saslmech", "xoauth2", "-authservice", oauth.service] : [];
}

function accountLine(account: NewAccount, incoming: NonNullable<NewAccount["incoming"]>): string {
  const { protocol, user, host, port, tls } = incoming;
  const escapedUser = encodeURIComponent(user).replaceAll("%40", "@");
  const words = [
    `${protocol}${tls === "initial" ? "s" : ""}://${escapedUser}@${host}${port ? `:${port}` : ""}`,
    ...(account.hasTopFolder ? [`+${account.name}`] : []),
    ...(account.isOneWay ? [] : ["-sync"]),
    ...(tls === "none" ? [TLS_SWITCHES.none] : []),
    ...signInWords(account),
  ];
  return `Account-${account.name}: ${words.join(" ")}`;
}

/** A sendfrom- line is read after the `send:` line, and so must undo what that says of another server. */
function sendLine(
  { profile }: MailStore,
  account: NewAccount,
  outgoing: Endpoint,
  isDefault: boolean,
): string {
  const { host, port = SUBMISSION_PORT, tls, user } = outgoing;
  const inherits = (name: RegExp): boolean => profile.words("send").some((word) => name.test(word));
  const words = [
    `-mts smtp -server ${host} -port ${port} ${TLS_SWITCHES[tls]} -sasl -user ${user}`,
    ...signInWords(account),
    ...(!account.oauth && inherits(/^-saslm/) ? ["-saslmech plain"] : []),
    ...(inherits(/^-noc/) ? ["-certverify"] : []),
  ];
  return `${isDefault ? "send" : `sendfrom-${account.address}`}: ${words.join(" ")}`;
}

/** What to add to the profile. The first account fills in the defaults, where the profile has none. */
export function accountLines(store: MailStore, account: NewAccount): string[] {
  const { name, address, mailbox, incoming, outgoing, oauth, hasTopFolder, isOneWay } = account;
  const lacks = (entry: string): boolean => store.profile.get(entry) === undefined;
  const isDefault = !hasTopFolder && lacks("Local-Mailbox");
  const clientIdEntry = `oauth-${oauth?.service}-client_id`;
  const lines = [
    isDefault ? `Local-Mailbox: ${mailbox}` : lacks(`Identity-${name}`) && `Identity-${name}: ${mailbox}`,
    // A plain refile drops unseen and flagged, and sync would carry that to the server.
    incoming && !isOneWay && lacks("refile") && "refile: -retainsequences",
    incoming && accountLine(account, incoming),
    outgoing &&
      lacks(`sendfrom-${address}`) &&
      sendLine(store, account, outgoing, isDefault && lacks("send")),
    oauth && lacks(clientIdEntry) && `${clientIdEntry}: ${oauth.clientId}`.trim(),
  ];
  return lines.filter((line) => typeof line === "string");
}

/** The store as it would be with these lines added to `entries`. Nothing is written. */
export function storeWith(
  { profile, env }: MailStore,
  entries: Profile["entries"],
  lines: readonly string[],
): MailStore {
  return new MailStore(
    new Profile(profile.path, [...entries, ...parseEntries(lines.join("\n")).entries]),
    env,
  );
}

/** Makes the usual folders, keeping any that exist, and then the profile, which must not. */
export function installProfile(store: MailStore, lines: readonly string[]): MailStore {
  const installed = storeWith(store, [], lines);
  const { path } = store.profile;
  for (const name of FOLDERS) installed.ensureFolder(name);
  attempt(`create ${path}`, () => writeFileSync(path, `${lines.join("\n")}\n`, { flag: "wx", mode: 0o600 }));
  return installed;
}

/** Stores the password in a netrc file, for each of the servers. */
export function addLogins(path: string, { incoming, outgoing }: MailServers, password: string): void {
  const servers = [incoming, outgoing].filter((server) => server !== undefined);
  for (const [user, endpoints] of groupBy(servers, (server) => server.user)) {
    const hosts = new Set(endpoints.map(({ host }) => host));
    addNetrcEntries(path, [...hosts], user, password);
  }
}
