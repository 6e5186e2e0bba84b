import { existsSync } from "node:fs";
import { basename } from "node:path";
import { explainOrThrow, UserError } from "../base/errors.ts";
import type { Command, CommandTable } from "../commands/core/command.ts";
import { runCommand } from "../commands/core/run.ts";
import { findCommand } from "../commands/table.ts";
import { Profile, profilePath } from "../profile/profile.ts";
import { MailStore } from "../store/mail-store.ts";
import { suspendUnusedRecords } from "../sync/record/suspend.ts";
import { namesOf } from "../system/command-line.ts";
import { printError, shellContext } from "./shell-context.ts";
import { StandardOutput } from "./standard-output.ts";

interface Invocation {
  name: string;
  /** The name of the link that ran the command, which selects its line in the profile. */
  alias?: string;
  command: Command;
  words: string[];
}

/** Finds the command: from the name of a link to tmh, else from the first argument, else the reader. */
async function identify(program: string, words: string[]): Promise<Invocation> {
  for (const name of namesOf(program)) {
    if (name === "tmh") break;
    const command = await findCommand(name);
    if (command) return { name, alias: basename(program), command, words };
  }
  const [name = "", ...rest] = words;
  const command = await findCommand(name);
  if (command) return { name, command, words: rest };
  return { name: "tmh", command: (await import("./reader-command.ts")).readerCommand, words };
}

function openStore({ command, words }: Invocation): MailStore {
  const path = profilePath(process.env);
  const needsNoProfile =
    command.worksWithoutProfile || words.some((word) => /^--?(help|version)$/.test(word));
  if (existsSync(path) || !needsNoProfile) return MailStore.open(process.env);
  return new MailStore(new Profile(path, [{ name: "Path", value: "Mail", line: 1 }]), process.env);
}

async function loadReaderCommands(): Promise<CommandTable> {
  return (await import("../ui/commands/table.ts")).readerTable;
}

async function main(): Promise<number> {
  const [, program = "tmh", ...words] = process.argv;
  const out = new StandardOutput();
  let name = "tmh";
  try {
    try {
      const invocation = await identify(program, words);
      name = invocation.alias ?? invocation.name;
      const context = { ...shellContext(name, openStore(invocation), out), loadReaderCommands };
      await suspendUnusedRecords(context.store);
      return await runCommand(context, invocation.name, invocation.command, invocation.words, name);
    } finally {
      out.flush();
    }
  } catch (error) {
    printError(name, explainOrThrow(error));
    return error instanceof UserError ? error.exitCode : 1;
  }
}

main().then((status) => process.exit(status));
