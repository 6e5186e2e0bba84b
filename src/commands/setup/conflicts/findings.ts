// What would send mail to the wrong person, or to nobody. Each finding is a line of conflict's report.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../../base/errors.ts";
import type { Aliases } from "../../../compose/addresses/aliases.ts";
import type { Group, Login } from "./logins.ts";

/** Each item whose key an earlier one has too, with the first that had it. */
function repeats<Item>(items: readonly Item[], keyOf: (item: Item) => string): [item: Item, first: Item][] {
  const firsts = new Map<string, Item>();
  const found: [Item, Item][] = [];
  for (const item of items) {
    const first = firsts.get(keyOf(item));
    if (first) found.push([item, first]);
    else firsts.set(keyOf(item), item);
  }
  return found;
}

export function* aliasFindings(aliases: Aliases, logins: readonly Login[]): Generator<string> {
  for (const [alias, first] of repeats(aliases.all, ({ name }) => name.toLowerCase())) {
    yield `${alias.location}: alias ${alias.name} is defined twice, first at ${first.location}`;
  }
  for (const name of new Set(logins.map((login) => login.name))) {
    const alias = aliases.find(name);
    if (alias) yield `${alias.location}: alias ${alias.name} hides the login ${name}`;
  }
}

export function* loginFindings(logins: readonly Login[], groups: readonly Group[]): Generator<string> {
  for (const [{ name }] of repeats(logins, (login) => login.name)) yield `duplicate user ${name}`;
  for (const [{ name }] of repeats(groups, (group) => group.name)) yield `duplicate group ${name}`;
  const names = new Set(logins.map((login) => login.name));
  for (const group of groups) {
    for (const member of group.members) {
      if (!names.has(member)) yield `group ${group.name} has the member ${member}, who is no user`;
    }
  }
  const groupIds = new Set(groups.map((group) => group.id));
  for (const { name, groupId } of logins) {
    if (!groupIds.has(groupId)) yield `user ${name} has the group ${groupId}, which does not exist`;
  }
}

export function* dropFindings(directory: string, logins: readonly Login[]): Generator<string> {
  const owned = new Set(logins.flatMap(({ name }) => [name, `${name}.lock`]));
  for (const name of attempt(`read ${directory}`, () => readdirSync(directory))) {
    if (!name.startsWith(".") && !owned.has(name))
      yield `mail drop ${join(directory, name)} belongs to nobody`;
  }
}
