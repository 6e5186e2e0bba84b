import { writeFileSync } from "node:fs";
import { attempt } from "../../base/errors.ts";
import { parseEntries } from "../../profile/entries.ts";
import { Profile } from "../../profile/profile.ts";
import { MailStore } from "../../store/mail-store.ts";

export interface ServerAnswer {
  host: string;
  port: number | undefined;
  /** Whether TLS starts at once, and not by STARTTLS. */
  implicitTls: boolean;
}

export interface Answers {
  /** Such as `Ana Lima <ana@example.org>`. */
  mailbox?: string;
  user?: string;
  imap?: ServerAnswer;
  smtp?: ServerAnswer;
  /** Set to fetch mail and send no change back. */
  isOneWay?: boolean;
  /** Set where an OAuth sign-in takes the place of a password. */
  oauth?: { service: string; clientId: string };
}

const FOLDERS = ["inbox", "drafts", "outbox", "archive"];

function accountLine({ host, port, implicitTls }: ServerAnswer, user: string): string {
  const escapedUser = encodeURIComponent(user).replaceAll("%40", "@");
  return `Account-main: ${implicitTls ? "imaps" : "imap"}://${escapedUser}@${host}${port ? `:${port}` : ""}`;
}

function sendLine({ host, port, implicitTls }: ServerAnswer, user: string): string {
  const tls = implicitTls ? "-initialtls" : "-tls";
  return `send: -mts smtp -server ${host} -port ${port ?? 587} ${tls} -sasl -user ${user}`;
}

/** A profile that nmh accepts too. */
export function profileText({ mailbox, user = "", imap, smtp, isOneWay, oauth }: Answers): string {
  const signIn = oauth ? ` -saslmech xoauth2 -authservice ${oauth.service}` : "";
  const lines = [
    "Path: Mail",
    mailbox && `Local-Mailbox: ${mailbox}`,
    "Unseen-Sequence: unseen",
    "Draft-Folder: drafts",
    // A plain refile drops unseen and flagged, and sync would carry that to the server.
    imap && !isOneWay && "refile: -retainsequences",
    imap && accountLine(imap, user) + (isOneWay ? "" : " -sync") + signIn,
    smtp && sendLine(smtp, user) + signIn,
    oauth && `oauth-${oauth.service}-client_id: ${oauth.clientId}`.trim(),
  ];
  return lines.flatMap((line) => (line ? `${line}\n` : [])).join("");
}

/** Makes the usual folders, keeping any that exist, and then the profile, which must not. */
export function installProfile({ profile, env }: MailStore, text: string): MailStore {
  const store = new MailStore(new Profile(profile.path, parseEntries(text).entries), env);
  for (const name of FOLDERS) store.ensureFolder(name);
  attempt(`create ${profile.path}`, () => writeFileSync(profile.path, text, { flag: "wx", mode: 0o600 }));
  return store;
}
