// Run by the build: writes the man page, completions, launchers and docs from the command table.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { packageRoot } from "../../base/package.ts";
import { isProgramName } from "../../commands/setup/links.ts";
import { LIBEXEC_DIRECTORY } from "../../system/command-line.ts";
import { shellCommands } from "./catalogue.ts";
import { bashCompletion, fishCompletion, zshCompletion } from "./completions.ts";
import { manPage } from "./man-page.ts";
import { commandsPage } from "./markdown.ts";

/** The program takes the command from its own name. */
const LAUNCHER = '#!/usr/bin/env node\nrequire("../../bin/bundle.js").run();\n';

export async function writeReference(withDocs: boolean): Promise<void> {
  const commands = await shellCommands();
  const files = {
    "dist/tmh.1": manPage(commands),
    "dist/completions/tmh.bash": bashCompletion(commands),
    "dist/completions/_tmh": zshCompletion(commands),
    "dist/completions/tmh.fish": fishCompletion(commands),
    ...(withDocs ? { "docs/commands.md": commandsPage(commands) } : {}),
  };
  for (const [name, text] of Object.entries(files)) {
    const path = join(packageRoot, name);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
  mkdirSync(LIBEXEC_DIRECTORY, { recursive: true });
  for (const name of commands.map(([name]) => name).filter(isProgramName)) {
    writeFileSync(join(LIBEXEC_DIRECTORY, name), LAUNCHER, { mode: 0o755 });
  }
}
