import { readFileSync } from "node:fs";
import { hostname, userInfo } from "node:os";
import { type Address, HostType } from "../header/address.ts";
import { parseAddresses } from "../header/address-parser.ts";
import type { MailStore } from "./mail-store.ts";
import { readMtsConfig } from "./mts-config.ts";

/** Matches in any case. An asterisk at either end of `pattern` stands for anything. */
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
function addressMatcher(pattern: Address): (address: Address) => boolean {
  const matchesMailbox = wildcardMatcher(pattern.mailbox);
  const matchesHost = wildcardMatcher(pattern.host || "*");
  return ({ mailbox, host }) => matchesMailbox(mailbox) && matchesHost(host);
}

/** The full name in the password file, which Node has no call for. */
function accountName(login: string): string {
  try {
    const lines = readFileSync("/etc/passwd", "utf8").split("\n");
    const gecos = lines.find((line) => line.startsWith(`${login}:`))?.split(":")[4];
    return gecos?.split(",")[0] ?? "";
  } catch {
    return "";
  }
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
export class Identity {
  private knownLogin: string | undefined;
  private knownName: string | undefined;
  private knownHost: string | undefined;
  private matchers: ((address: Address) => boolean)[] | undefined;

  constructor(private readonly store: MailStore) {}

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
      const needsQuotes = /[()<>@,;:\\".[\]]/.test(name) && !/^".*"$/.test(name);
      this.knownName = needsQuotes ? `"${name.replace(/["\\]/g, "\\$&")}"` : name;
    }
    return this.knownName;
  }

  /** `%(myhost)`. */
  get host(): string {
    if (this.knownHost === undefined) {
      const config = readMtsConfig(this.store);
      const domain = config.get("localdomain");
      this.knownHost = (config.get("localname") || hostname()) + (domain ? `.${domain}` : "");
    }
    return this.knownHost;
  }

  /** `%(localmbox)`: what goes in a From field. */
  get mailbox(): string {
    return this.store.profile.get("Local-Mailbox") || `${this.name} <${this.login}@${this.host}>`.trimStart();
  }

  /** Whether an address is the user's own, their Local-Mailbox, or one of their Alternate-Mailboxes. */
  isMine(address: Address): boolean {
    if (!address.mailbox) return false;
    this.matchers ??= ["Local-Mailbox", "Alternate-Mailboxes"]
      .flatMap((entry) => parseAddresses(this.store.profile.get(entry) ?? "", { international: true }))
      .filter((pattern) => pattern.mailbox)
      .map(addressMatcher);
    return this.isAccount(address) || this.matchers.some((matches) => matches(address));
  }

  private isAccount({ mailbox, host, type }: Address): boolean {
    if (mailbox.toLowerCase() !== this.login.toLowerCase()) return false;
    return type === HostType.local || host.toLowerCase() === this.host.toLowerCase();
  }
}
