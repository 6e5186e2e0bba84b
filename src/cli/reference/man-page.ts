import { packageVersion } from "../../base/package.ts";
import type { Command } from "../../commands/core/command.ts";
import { switchRows } from "../../commands/core/usage.ts";
import { defaultKeymaps, describeKeys } from "../../commands/prompt/keymap.ts";
import { readerCommands } from "../../ui/commands/table.ts";
import { readerCommand } from "../reader-command.ts";
import type { NamedCommand } from "./catalogue.ts";

const DESCRIPTION = `tmh is a full-screen reader for MH folders, and a set of MH commands.
It shares its profile, formats, sequences and locks with nmh, which it does not need.
Each command runs from a shell, at the reader's : prompt, and on a key.
Switches may be abbreviated, and a profile line named after a command gives its defaults.`;

const FILES: [string, string][] = [
  ["~/.mh_profile", "The settings; $MH names another file. tmh doctor checks them."],
  ["MAIL/tmh.keys", "Your keys: on each line, a key and a command line."],
  ["MAIL/tmh.theme", "Your colours: on each line, a part of the screen and its style."],
  ["MAIL/scan.tmh, MAIL/status.tmh, MAIL/mhl.format", "Your own list, top line and message header."],
];

function roff(text: string): string {
  return text.replaceAll("\\", "\\e").replaceAll("-", "\\-").replace(/^[.']/gm, "\\&$&");
}

function items(rows: readonly (readonly [string, string])[]): string[] {
  return rows.flatMap(([term, meaning]) => [".TP", `\\fB${roff(term)}\\fP`, roff(meaning)]);
}

function section(name: string, command: Command): string[] {
  const heading = `${name} ${command.usage}`.trim().replaceAll("|", " | ");
  return [".SS", roff(heading), roff(command.summary), ...items(switchRows(command))];
}

export function manPage(commands: readonly NamedCommand[]): string {
  const keys = Object.values(defaultKeymaps())
    .flatMap((keymap) => [...describeKeys(keymap)])
    .flatMap(([heading, bindings]) => [
      `.SS ${heading}`,
      ...items(bindings.map(({ keys, help }) => [keys.join(", "), help])),
    ]);
  const lines = [
    [`.TH TMH 1 "" "tmh ${packageVersion()}"`, ".SH NAME", "tmh \\- read mail in MH folders"],
    [".SH SYNOPSIS", ".B tmh", `${readerCommand.usage} [switches]`, ".br", ".B tmh", "command [arguments]"],
    [".SH DESCRIPTION", roff(DESCRIPTION), ...items(switchRows(readerCommand))],
    [".SH KEYS", ...keys],
    [".SH COMMANDS", ...commands.flatMap(([name, command]) => section(name, command))],
    [
      ".SH COMMANDS OF THE READER",
      ...[...readerCommands].flatMap(([name, command]) => section(name, command)),
    ],
    [".SH FILES", ...items(FILES)],
    [
      ".SH SEE ALSO",
      roff("mh-profile(5), mh-format(5) and mh-sequence(5) from nmh, and docs/ in tmh's source."),
    ],
  ];
  return `${lines.flat().join("\n")}\n`;
}
