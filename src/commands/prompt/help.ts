import { type Command, type CommandTable, defineCommand } from "../core/command.ts";
import { usageText } from "../core/usage.ts";
import { commandNamed } from "./command-names.ts";

async function summaries(table: CommandTable): Promise<string> {
  const entries = Object.entries(table).sort(([a], [b]) => (a < b ? -1 : 1));
  const width = Math.max(...entries.map(([name]) => name.length));
  const lines = entries.map(async ([name, load]) => `  ${name.padEnd(width)}  ${(await load()).summary}\n`);
  return `Commands:\n${(await Promise.all(lines)).join("")}\n"help COMMAND" lists a command's switches.\n`;
}

/** A `help` that knows `table`, since msh and the reader each add commands of their own. */
export function helpFor(table: CommandTable): Command {
  return defineCommand({
    summary: "List the commands, or explain one.",
    usage: "[command ...]",
    completes: "command",
    switches: {},
    worksWithoutProfile: true,
    async run({ out }, args) {
      if (args.words.length === 0) out.write(await summaries(table));
      for (const [index, word] of args.words.entries()) {
        const { name, command } = await commandNamed(word, table);
        out.write(`${index > 0 ? "\n" : ""}${usageText(name, command)}`);
      }
    },
  });
}
