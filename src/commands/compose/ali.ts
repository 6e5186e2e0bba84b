import { UserError } from "../../base/errors.ts";
import { Aliases } from "../../compose/addresses/aliases.ts";
import { ALIAS_SWITCH } from "../../compose/send/switches.ts";
import { type Address, bareAddress, properAddress } from "../../header/address.ts";
import { firstAddress } from "../../header/address-parser.ts";
import { safeText } from "../../text/safe.ts";
import { defineCommand } from "../core/command.ts";

const LINE_WIDTH = 80;

const memberText = (address: Address): string => address.group + properAddress(address);

function layOut(label: string, entries: readonly string[], onePerLine: boolean): string {
  if (onePerLine) return `${label}${entries.join(`\n${" ".repeat(label.length)}`)}\n`;
  let text = label;
  let column = label.length;
  for (const [index, entry] of entries.entries()) {
    const wraps = index > 0 && column + entry.length + 2 > LINE_WIDTH;
    const gap = index > 0 ? ", " : "";
    text += (wraps ? ",\n " : gap) + entry;
    column = (wraps ? 1 : column + gap.length) + entry.length;
  }
  return `${text}\n`;
}

function aliasesContaining(aliases: Aliases, given: string): string[] {
  const wanted = bareAddress(firstAddress(given)).toLowerCase();
  const isMatch = (member: Address): boolean => bareAddress(member).toLowerCase() === wanted;
  return aliases.all.filter((alias) => aliases.members(alias).some(isMatch)).map(({ name }) => name);
}

export const ali = defineCommand({
  summary: "List mail aliases.",
  usage: "[aliases ...]",
  completes: [],
  switches: {
    alias: { ...ALIAS_SWITCH, negatable: true, help: "read these aliases too, or skip the profile's" },
    list: { negatable: true, help: "one address a line" },
    user: { negatable: true, help: "list the aliases that hold each address" },
  },
  async run({ store, out }, args) {
    const useProfile = !args.given.some(({ name, negated }) => name === "alias" && negated);
    const aliases = Aliases.load(store, args.texts("alias"), useProfile);
    const print = (label: string, entries: string[]): void =>
      out.write(safeText(layOut(label, entries, args.flag("list") ?? false)));

    if (args.words.length === 0) {
      if (args.flag("user")) throw new UserError("-user needs an address");
      for (const alias of aliases.all) print(`${alias.name}: `, aliases.members(alias).map(memberText));
    }
    for (const word of args.words) {
      const alias = aliases.find(word);
      const members = (): string[] => (alias ? aliases.members(alias).map(memberText) : []);
      const found = args.flag("user") ? aliasesContaining(aliases, word) : members();
      print("", found.length > 0 ? found : [word]);
    }
  },
});
