import { switchRows } from "../../commands/core/usage.ts";
import { defaultKeymaps, describeKeys } from "../../commands/prompt/keymap.ts";
import { readerCommands } from "../../ui/commands/table.ts";
import { readerCommand } from "../reader-command.ts";
import type { NamedCommand } from "./catalogue.ts";

const PREFACE = `# Keys and commands

Made from the command table and \`etc/tmh.keys\` by \`npm run docs\`. The same text is in \`man tmh\`, in
\`tmh help COMMAND\`, and under \`?\` in the reader. [The reader](reader.md) explains the screen.`;

function code(text: string): string {
  return `\`${text.replaceAll("|", "\\|")}\``;
}

function prose(text: string): string {
  return text.replace(/[|*<_\\]/g, "\\$&");
}

function table(headings: string[], rows: string[][]): string {
  return [headings, headings.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function commandRow([name, command]: NamedCommand): string[] {
  const switches = switchRows(command).map(([synopsis]) => code(synopsis));
  return [code(`${name} ${command.usage}`.trim()), prose(command.summary), switches.join(" ")];
}

/** docs/commands.md. */
export function commandsPage(commands: readonly NamedCommand[]): string {
  const keyRows = [...describeKeys(defaultKeymaps().main).values()]
    .flat()
    .map(({ keys, help, line }) => [keys.map(code).join(" "), prose(help), code(line)]);
  const headings = ["Command", "Does", "Switches"];
  const withoutEffect = commands.flatMap(([name, { switches }]) =>
    Object.entries(switches).flatMap(([word, { ignored, help }]) =>
      ignored ? [[code(`${name} -${word}`), prose(help)]] : [],
    ),
  );
  const blocks = [
    PREFACE,
    "## Keys",
    table(["Key", "Does", "Runs"], keyRows),
    "## Commands",
    table(headings, [["tmh", readerCommand] as const, ...commands].map(commandRow)),
    "## Commands that only the reader has",
    table(headings, [...readerCommands].map(commandRow)),
    "## Switches of nmh that have no effect",
    table(["Switch", "Why"], withoutEffect),
  ];
  return `${blocks.join("\n\n")}\n`;
}
