// The keys, screens, commands and switches that the user's tmh.keys names.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { explainOrThrow, UserError } from "../../base/errors.ts";
import { unknownName } from "../../format/error.ts";
import { Arguments, parseArguments } from "../core/arguments.ts";
import type { GrammarTable } from "../core/context.ts";
import { commandNamed, namesMatching } from "../prompt/command-names.ts";
import {
  type BindingLine,
  commandLinesIn,
  defaultKeymaps,
  KEYS_FILE,
  type Keymaps,
  readKeymaps,
  type Section,
} from "../prompt/keymap.ts";
import { assertComplete } from "../prompt/run-line.ts";
import { parseLine, textOf } from "../prompt/syntax.ts";
import type { Check } from "./check.ts";

/** A screen's own actions are in no table, but its default keys bind each of them. */
function actionsOf(defaults: Keymaps, section: Section): string[] {
  return section === "main" ? [] : [...defaults[section].values()].map(({ line }) => line);
}

async function assertRunnable(text: string, table: GrammarTable, actions: readonly string[]): Promise<void> {
  if (actions.includes(text)) return;
  const line = parseLine(text);
  assertComplete(line);
  const [typed, ...words] = line.words.map(textOf);
  if (typed === undefined) return;
  if (namesMatching(typed, table).length === 0) {
    if (actions.includes(typed)) throw new UserError(`${typed} takes no arguments`);
    throw new UserError(unknownName("command", typed, [...actions, ...Object.keys(table)]));
  }
  const { name, command } = await commandNamed(typed, table);
  const substitutions = line.words.flatMap(({ segments }) => segments.filter(({ isCommand }) => isCommand));
  for (const substitution of substitutions) await assertRunnable(substitution.text, table, []);
  // The words that those print are not known until they run.
  if (substitutions.length === 0) parseArguments(command, words, new Arguments(name));
}

export const KEYS_CHECK: Check = {
  topic: "keys",
  remedy: "correct those lines; until then, the reader obeys only the others",
  async run(check) {
    const { context, store } = check;
    const bindings: BindingLine[] = [];
    readKeymaps(
      store.root,
      (problem) => check.report(new UserError(problem)),
      (binding) => bindings.push(binding),
    );
    const path = join(store.root, KEYS_FILE);
    if (!existsSync(path)) return "the default ones";

    const table = (await context.loadReaderCommands?.()) ?? check.table;
    const defaults = defaultKeymaps();
    for (const { location, section, line } of bindings) {
      try {
        for (const text of commandLinesIn(line))
          await assertRunnable(text, table, actionsOf(defaults, section));
      } catch (error) {
        check.report(new UserError(`${location}: ${explainOrThrow(error)}`));
      }
    }
    return `every key, screen and command in ${path} exists`;
  },
};
