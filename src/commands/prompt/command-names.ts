import { UserError } from "../../base/errors.ts";
import type { Command, CommandTable } from "../core/command.ts";

/** The names that `typed` may stand for: itself if it is one, else all that start with it. */
export function namesMatching(typed: string, table: CommandTable): string[] {
  if (Object.hasOwn(table, typed)) return [typed];
  return Object.keys(table)
    .filter((name) => name.startsWith(typed))
    .sort();
}

/** The command that `typed` names, in full or by a unique prefix. */
export async function commandNamed(
  typed: string,
  table: CommandTable,
): Promise<{ name: string; command: Command }> {
  const names = typed === "" ? [] : namesMatching(typed, table);
  if (names.length > 1) throw new UserError(`${typed}: ambiguous; it matches ${names.join(", ")}`);
  const [name = ""] = names;
  const command = await table[name]?.();
  if (!command) throw new UserError(`${typed}: unknown command; help lists them`);
  return { name, command };
}
