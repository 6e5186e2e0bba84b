import { UserError } from "../../base/errors.ts";
import type { Grammar } from "../../profile/switches.ts";
import type { GrammarTable } from "../core/context.ts";

/** The commands that each release added, oldest first. A command that is not released yet needs no entry. */
const ADDED_BY_RELEASE = [
  `ali alternative anno ap back burst change-folder comp dist doctor dp fetch flist flists fmtdump
    fmttest fnext fold folder folders forw fprev headers help inc install-mh jump keys limit links mark
    mhl mhlist mhparam mhpath mhshow mhstore move msgchk msh new next next-unseen order packf page parts
    pick pipe prev prompt quit rcvstore read redraw refile refile-to repl rmf rmm scan search select
    send shell show sortm suspend threads toggle-unseen undo unseen whatnow whom widen workbench`,
  `addresses archive conflict conversation find mark-read mhbuild mhfixmsg mhical mhlogin mhmail mhn
    mkstemp post print prompter rcvdist rcvpack rcvtty resume rsvp search-all sendfiles slocal spost
    sync viamail`,
].map((names) => names.split(/\s+/));

/**
 * The names that `typed` may stand for. A full name wins. An abbreviation keeps the command of the earliest
 * release in which it matched any, so that a new command never takes one that worked.
 */
export function namesMatching(typed: string, table: GrammarTable): string[] {
  if (Object.hasOwn(table, typed)) return [typed];
  const matches = Object.keys(table).filter((name) => name.startsWith(typed));
  const earliest = ADDED_BY_RELEASE.map((added) => matches.filter((name) => added.includes(name))).find(
    (released) => released.length > 0,
  );
  return earliest?.length === 1 ? earliest : matches.sort();
}

/** The command that `typed` names, in full or abbreviated. */
export async function commandNamed<Command extends Grammar>(
  typed: string,
  table: Readonly<Record<string, () => Promise<Command>>>,
): Promise<{ name: string; command: Command }> {
  const names = typed === "" ? [] : namesMatching(typed, table);
  if (names.length > 1) throw new UserError(`${typed}: ambiguous; it matches ${names.join(", ")}`);
  const [name = ""] = names;
  const command = await table[name]?.();
  if (!command) throw new UserError(`${typed}: unknown command; help lists them`);
  return { name, command };
}
