import { readFileSync } from "node:fs";
import { hostname, userInfo } from "node:os";
import type { Address } from "../header/address.ts";
import { parseAddresses } from "../header/address-parser.ts";
import { asPhrase } from "../header/phrase.ts";
import { identityEntries, mailboxIn } from "../profile/identities.ts";
import type { MailStore } from "./mail-store.ts";
import { readMtsConfig } from "./mts-config.ts";

type Matcher = (address: Address) => boolean;

/** Matches in any case. As in nmh, an asterisk is a wildcard only at either end, so this is not a glob. */
function wildcardMatcher(pattern: string): (text: string) => boolean {
  const core = pattern.toLowerCase().replace(/^\*|\*$/g, "");
  const openStart = pattern.startsWith("*");
  const openEnd = pattern.endsWith("*");
  if (openStart && openEnd) return (text) => text.toLowerCase().includes(core);
  if (openStart) return (text) => text.toLowerCase().endsWith(core);
  if (openEnd) return (text) => text.toLowerCase().startsWith(core);
  return (text) => text.toLowerCase() === core;
}

/** A pattern with no host matches its mailbox on any host. */
function addressMatcher(pattern: Address): Matcher {
  const matchesMailbox = wildcardMatcher(pattern.mailbox);
  const matchesHost = wildcardMatcher(pattern.host || "*");
  return ({ mailbox, host }) => matchesMailbox(mailbox) && matchesHost(host);
}

function systemFileLines(path: string): string[] {
  try {
    return readFileSync(path, "utf8").split("\n");
  } catch {
    return [];
  }
}

/** The full name in the password file, which Node has no call for. */
function accountName(login: string): string {
  const entry = systemFileLines("/etc/passwd").find((line) => line.startsWith(`${login}:`));
  return entry?.split(":")[4]?.split(",")[0] ?? "";
}

/** Qualified from the hosts file alone, since asking a name server could stall a listing. */
function qualifiedHostName(): string {
  const name = hostname();
  const hosts = systemFileLines("/etc/hosts").map((line) => line.replace(/#.*/, "").trim().split(/\s+/));
  return hosts.find((names) => names.includes(name, 1))?.[1] ?? name;
}

function accountLogin(): string | undefined {
  try {
    return userInfo().username;
  } catch {
    // A container may run under a user id that has no account.
    return undefined;
  }
}

/** Who the user is. Nothing is read until it is asked for. */
export class User {
  private knownLogin: string | undefined;
  private knownName: string | undefined;
  private knownHost: string | undefined;
  private matchers: Matcher[] | undefined;

  /** `chosenMailbox` is the identity that a draft is from, if it is not the usual one. */
  constructor(
    private readonly store: MailStore,
    private readonly chosenMailbox?: string,
  ) {}

  /** `%(me)`. */
  get login(): string {
    this.knownLogin ??= accountLogin() ?? (this.store.env.USER || "unknown");
    return this.knownLogin;
  }

  /** `%(myname)`: the full name, in quotes if it needs them. */
  get name(): string {
    if (this.knownName === undefined) {
      const { env, profile } = this.store;
      const name = (env.SIGNATURE || profile.get("Signature") || accountName(this.login)).replace(
        /\s+/g,
        " ",
      );
      this.knownName = /^".*"$/.test(name) ? name : asPhrase(name);
    }
    return this.knownName;
  }

  /** `%(myhost)`. */
  get host(): string {
    if (this.knownHost === undefined) {
      const config = readMtsConfig(this.store);
      const domain = config.get("localdomain");
      this.knownHost = (config.get("localname") || qualifiedHostName()) + (domain ? `.${domain}` : "");
    }
    return this.knownHost;
  }

  /** `%(localmbox)`: what goes in a From field. */
  get mailbox(): string {
    const { profile } = this.store;
    const named =
      this.chosenMailbox || profile.get("Local-Mailbox") || identityEntries(profile).map(mailboxIn)[0];
    return named || `${this.name} <${this.login}@${this.host}>`.trimStart();
  }

  /** Whether an address is the Local-Mailbox (else the user's account), an identity or an Alternate-Mailbox. */
  isMine(address: Address): boolean {
    if (!address.mailbox) return false;
    this.matchers ??= [
      ...this.ownMatchers(),
      ...this.identityMatchers(),
      ...this.matchersOf("Alternate-Mailboxes"),
    ];
    return this.matchers.some((matches) => matches(address));
  }

  /** Whether mail may be sent from it. A pattern with no host also matches strangers who share the user's name. */
  isCertainlyMine(address: Address): boolean {
    if (!address.host || !this.isMine(address)) return false;
    const alternates = this.patternsOf("Alternate-Mailboxes").filter(({ host }) => /[^*]/.test(host));
    const matchers = [...this.ownMatchers(), ...this.identityMatchers(), ...alternates.map(addressMatcher)];
    return matchers.some((matches) => matches(address));
  }

  private identityMatchers(): Matcher[] {
    const mailboxes = [...identityEntries(this.store.profile).map(mailboxIn), this.chosenMailbox ?? ""];
    const addresses = mailboxes.flatMap((mailbox) => parseAddresses(mailbox, { international: true }));
    return addresses.filter(({ mailbox, host }) => mailbox && host).map(addressMatcher);
  }

  private ownMatchers(): Matcher[] {
    if (this.store.profile.get("Local-Mailbox")) return this.matchersOf("Local-Mailbox");
    const isLogin = wildcardMatcher(this.login);
    // The host may be written with more of its domain than we know.
    const isThisHost = (host: string): boolean =>
      `${host}.`.toLowerCase().startsWith(`${this.host}.`.toLowerCase());
    return [({ mailbox, host }) => isLogin(mailbox) && (!host || isThisHost(host))];
  }

  private matchersOf(entry: string): Matcher[] {
    return this.patternsOf(entry).map(addressMatcher);
  }

  private patternsOf(entry: string): Address[] {
    const { profile } = this.store;
    const patterns = parseAddresses(profile.get(entry) ?? "", { international: true });
    for (const { error, text } of patterns) {
      if (error) this.store.onWarning(profile.errorAt(entry, `ignoring "${text}": ${error}`).message);
    }
    return patterns.filter((pattern) => pattern.mailbox);
  }
}
