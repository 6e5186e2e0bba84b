import { cpSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { dirname } from "node:path";
import { onTestFinished } from "vitest";
import { Pacer, type Progress } from "../../../src/base/pacer.ts";
import { accountNamed, readAccounts } from "../../../src/net/accounts/accounts.ts";
import type { SyncOptions } from "../../../src/sync/run.ts";
import { errorLines, summaryLines } from "../../../src/sync/summary.ts";
import { syncAccount } from "../../../src/sync/sync.ts";
import { PASSWORD, startDovecot } from "../dovecot.ts";
import { Home, mail, TMH } from "../home.ts";
import { mailContext } from "../receiving.ts";
import { type Quirks, startImapServer } from "./imap-server.ts";
import { nameIn, OtherClient, withFlags } from "./other-client.ts";
import { startRelay } from "./relay.ts";

const SPECIAL_MAILBOXES = ["Sent", "Archive", "Trash", "Drafts"]
  .map((name) => `  mailbox ${name} {\n    special_use = \\${name}\n    auto = create\n  }\n`)
  .join("");

/** A bare one offers none of MOVE, UIDPLUS, CONDSTORE, IDLE and SPECIAL-USE, and has a namespace prefix. */
export function startSyncDovecot(kind: "full" | "bare") {
  const bare = "imap_capability = IMAP4rev1 LITERAL+ NAMESPACE\n";
  const naming = kind === "bare" ? "prefix = INBOX.\n  separator = ." : "separator = /";
  const namespace = `namespace inbox {\n  inbox = yes\n  ${naming}\n${SPECIAL_MAILBOXES}}\n`;
  // One process then serves every login, which makes a login cheap.
  const reuse = "service imap-login {\n  service_count = 0\n  process_limit = 1\n  client_limit = 100\n}\n";
  return startDovecot(namespace + reuse + (kind === "bare" ? bare : ""));
}

/** A message that `nameIn` knows by `name`. */
export function namedMessage(name: string, fields: Record<string, string | undefined> = {}) {
  return mail(
    { "Message-ID": `<${name}@example.org>`, Subject: `About ${name}`, ...fields },
    `name=${name}\n`,
  );
}

let users = 0;

export function newUser() {
  return `user${process.pid}x${++users}`;
}

/** A mail directory that syncs with a new user's account on a server, and another client that uses it too. */
export class SyncedAccount {
  warnings: string[] = [];

  private constructor(
    readonly home: Home,
    public otherClient: OtherClient,
    readonly relay: Awaited<ReturnType<typeof startRelay>>,
    readonly user: string,
  ) {}

  /** Two that have one `user` are two machines with one account. */
  static async open(port: number, switches = "", profile = "", user = newUser()) {
    const relay = await startRelay(port);
    const home = new Home(
      `${profile}\nAccount-test: imap://${user}@127.0.0.1:${relay.port} -notls -sync ${switches}`.trim(),
    );
    home.write(".netrc", `machine 127.0.0.1 login ${user} password ${PASSWORD}\n`, 0o600);
    return new SyncedAccount(home, await OtherClient.connect(port, user), relay, user);
  }

  async close() {
    this.otherClient.client.close();
    await this.relay.stop();
  }

  /** In this process. Returns the lines of the summary. */
  async sync(options: SyncOptions = {}, onProgress?: (progress: Progress) => void) {
    const context = { ...mailContext(this.home), pacer: new Pacer(undefined, onProgress) };
    const account = accountNamed(readAccounts(context.store), "test");
    this.relay.sent = "";
    this.warnings = context.warnings;
    const outcome = await syncAccount(context, account, { mayAsk: false, ...options });
    return [...summaryLines(outcome), ...errorLines(outcome)];
  }

  tmh(words: string[], env?: Record<string, string>) {
    this.relay.sent = "";
    return this.home.start(TMH, words, { env }).done;
  }

  /** Whether the last run fetched or uploaded any message's body. */
  get transferredBodies() {
    return /BODY\.PEEK\[\]| APPEND /.test(this.relay.sent);
  }

  messages(folder: string) {
    const sequences = this.home.store().folder(`+${folder}`).sequences();
    return this.home.numbers(folder).map((number) => {
      const content = this.home.read(`Mail/${folder}/${number}`);
      const flags = [
        !sequences.get("unseen").has(number) && "seen",
        sequences.get("flagged").has(number) && "flagged",
        /^Replied:/m.test(content) && "answered",
      ].filter((flag) => flag !== false);
      return { number, name: nameIn(content), flags };
    });
  }

  list(folder: string) {
    return this.messages(folder)
      .map(({ name, flags }) => withFlags(name, flags))
      .sort();
  }

  numberOf(folder: string, wanted: string) {
    return String(this.messages(folder).find(({ name }) => name === wanted)?.number);
  }

  /** The names of the messages that have been renamed with a comma. */
  backups(folder: string) {
    const files = readdirSync(this.home.path(`Mail/${folder}`)).filter((name) => name.startsWith(","));
    return files.map((name) => nameIn(this.home.read(`Mail/${folder}/${name}`))).sort();
  }

  /** As a script would, with no word to tmh and no change to any sequence. */
  moveFile(from: string, to: string) {
    mkdirSync(dirname(this.home.path(`Mail/${to}`)), { recursive: true });
    renameSync(this.home.path(`Mail/${from}`), this.home.path(`Mail/${to}`));
  }

  hasFolder(folder: string) {
    return existsSync(this.home.path(`Mail/${folder}`));
  }

  /** Every file gets a new inode and new times. */
  restoreFromBackup() {
    const [mailDirectory, copy] = [this.home.path("Mail"), this.home.path("Copy")];
    cpSync(mailDirectory, copy, { recursive: true });
    rmSync(mailDirectory, { recursive: true });
    renameSync(copy, mailDirectory);
  }

  editProfile(from: string, to: string) {
    this.home.write(".mh_profile", this.home.read(".mh_profile").replace(from, to));
  }
}

/** An account that is closed when the test ends. */
export async function accountOn(port: number, switches?: string, profile?: string, user?: string) {
  const account = await SyncedAccount.open(port, switches, profile, user);
  onTestFinished(() => account.close());
  return account;
}

/** The same, on a test server of its own. */
export async function accountWith(quirks: Quirks = {}, switches?: string, profile?: string) {
  const server = await startImapServer(quirks);
  onTestFinished(() => server.stop());
  return Object.assign(await accountOn(server.port, switches, profile), { server });
}
