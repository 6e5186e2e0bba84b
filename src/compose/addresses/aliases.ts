import { existsSync } from "node:fs";
import { join } from "node:path";
import { addToGroup } from "../../base/collections.ts";
import { UserError } from "../../base/errors.ts";
import { type Address, bareAddress } from "../../header/address.ts";
import { parseAddresses } from "../../header/address-parser.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { type Alias, readAliasFiles } from "./alias-file.ts";

/** Real aliases nest a few deep. The limit keeps a generated chain from overflowing the stack. */
const MAX_DEPTH = 100;

/** A list that the user wrote. Addresses pasted from the web often bring no-break spaces with them. */
export function parseTypedAddresses(list: string): Address[] {
  return parseAddresses(list.replace(/\n[ \t]*|\u00a0/g, " "), { international: true });
}

/** Puts the members that an alias stands for in the group that the alias was in. */
function substituteMembers(entry: Address, members: readonly Address[]): Address[] {
  if (!entry.inGroup) return [...members];
  return members.map((member, index) => ({
    ...member,
    inGroup: true,
    group: index === 0 ? entry.group : "",
  }));
}

function withoutDuplicates(addresses: readonly Address[]): Address[] {
  const seen = new Set<string>();
  return addresses.filter((address) => {
    const key = address.group + bareAddress(address).toLowerCase();
    return !seen.has(key) && seen.add(key);
  });
}

/** A user's aliases. As in nmh, one may use those that are defined after it, and not those before. */
export class Aliases {
  private readonly positions = new Map<Alias, number>();
  private readonly byName = new Map<string, Alias[]>();
  private readonly wildcards: Alias[] = [];
  private readonly expansions = new Map<Alias, Address[]>();

  constructor(readonly all: readonly Alias[]) {
    for (const [position, alias] of all.entries()) {
      const name = alias.name.toLowerCase();
      this.positions.set(alias, position);
      if (name.endsWith("*")) this.wildcards.push(alias);
      else addToGroup(this.byName, name, alias);
    }
  }

  /** The site's aliases, then the profile's Aliasfile, then `files`. */
  static load(store: MailStore, files: readonly string[], useProfile: boolean = true): Aliases {
    const site = store.siteDirectory ? [join(store.siteDirectory, "MailAliases")].filter(existsSync) : [];
    const own = useProfile ? store.profile.words("Aliasfile") : [];
    return new Aliases(readAliasFiles(store, [...site, ...own, ...files]));
  }

  find(name: string): Alias | undefined {
    return this.matching(name)[0];
  }

  /** The addresses that an alias stands for. */
  members(alias: Alias, callers: readonly Alias[] = []): Address[] {
    const known = this.expansions.get(alias);
    if (known) return known;
    if (callers.includes(alias)) {
      const loop = [...callers.slice(callers.indexOf(alias)), alias].map(({ name }) => name).join(" -> ");
      throw new UserError(`${alias.location}: aliases form a loop: ${loop}`);
    }
    if (callers.length > MAX_DEPTH)
      throw new UserError(`${alias.location}: aliases nest over ${MAX_DEPTH} deep`);

    const members = parseTypedAddresses(alias.list).flatMap((entry) => {
      if (entry.error) throw new UserError(`${alias.location}: bad address "${entry.text}": ${entry.error}`);
      const others = entry.host ? [] : this.matching(entry.mailbox).filter((other) => other !== alias);
      const later = others.find((other) => this.position(other) > this.position(alias));
      if (later) return substituteMembers(entry, this.members(later, [...callers, alias]));
      // An earlier alias is not used, but is followed so that a loop is reported.
      const [earlier] = others;
      if (earlier && earlier.name.toLowerCase() !== alias.name.toLowerCase()) {
        this.members(earlier, [...callers, alias]);
      }
      return entry;
    });
    const distinct = withoutDuplicates(members);
    this.expansions.set(alias, distinct);
    return distinct;
  }

  /** What an entry in a draft stands for: itself, unless it is an alias. */
  expand(entry: Address): Address[] {
    const alias = entry.host || !entry.mailbox ? undefined : this.find(entry.mailbox);
    if (!alias) return [entry];
    const members = this.members(alias);
    const named = (member: Address): Address => ({ ...member, name: member.name || alias.name });
    return substituteMembers(entry, alias.namesMembers ? members.map(named) : members);
  }

  private position(alias: Alias): number {
    return this.positions.get(alias) ?? 0;
  }

  /** In the order of their definition. */
  private matching(given: string): Alias[] {
    const name = given.toLowerCase();
    const wildcards = this.wildcards.filter((alias) =>
      name.startsWith(alias.name.slice(0, -1).toLowerCase()),
    );
    return [...(this.byName.get(name) ?? []), ...wildcards].sort(
      (a, b) => this.position(a) - this.position(b),
    );
  }
}
