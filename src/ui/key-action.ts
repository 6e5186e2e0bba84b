// What a key does, by the keymaps and the screen that is open.

import { commandLinesIn, hasKeyPrefix, type Keymap, type Keymaps } from "../commands/prompt/keymap.ts";
import { mergeUndoSteps } from "../mail/filing/undo.ts";
import { traitsOf } from "./commands/table.ts";
import type { ReaderContext, TaskBody } from "./context.ts";
import type { Screen } from "./screens/screen.ts";

export type KeyAction =
  | { kind: "work"; work: TaskBody; isReadOnly: boolean }
  /** More keys must follow. */
  | { kind: "prefix"; hint: string; isReadOnly: false };

/** Stops at a command that fails or is cancelled. All that the commands change is one undo step. */
async function runInTurn(context: ReaderContext, lines: readonly string[]): Promise<void> {
  const { reader, screens } = context;
  const firstStep = reader.undoSteps.length;
  for (const line of lines) {
    const action = screens.top?.actions.find(({ name }) => name === line);
    await (action ? action.run(context) : context.runLine(line));
    if (context.hasFailed) break;
  }
  const last = reader.undoSteps.at(-1);
  if (last && lines.length > 1 && reader.undoSteps.length > firstStep + 1)
    mergeUndoSteps(reader.undoSteps, firstStep, last.summary);
}

function actionIn(keymap: Keymap, keys: string, applies: (line: string) => boolean): KeyAction | undefined {
  const lines = commandLinesIn(keymap.get(keys)?.line ?? "");
  if (lines[0] !== undefined && applies(lines[0])) {
    const isReadOnly = lines.every((line) => traitsOf(line).isReadOnly);
    return { kind: "work", work: (context) => runInTurn(context, lines), isReadOnly };
  }
  const choices = [...keymap]
    .filter(([sequence, { line }]) => hasKeyPrefix(sequence, keys) && applies(line))
    .map(([sequence, { help }]) => `${sequence}: ${help}`);
  return choices.length > 0 ? { kind: "prefix", hint: choices.join("   "), isReadOnly: false } : undefined;
}

/** On a screen, its own section counts first, and then the main keys whose commands work on any screen. */
export function keyActionFor(
  keymaps: Keymaps,
  screen: Screen | undefined,
  keys: string,
): KeyAction | undefined {
  const bound =
    (screen?.section && actionIn(keymaps[screen.section], keys, () => true)) ??
    actionIn(
      keymaps.main,
      keys,
      (line) => !screen || commandLinesIn(line).every((each) => traitsOf(each).onAnyScreen),
    );
  if (bound || !/^[1-9]$/.test(keys)) return bound;
  if (screen)
    return { kind: "work", work: (context) => screen.startNumber?.(context, keys), isReadOnly: false };
  return {
    kind: "work",
    work: (context) => context.runLine(`jump -ask ${keys}`),
    isReadOnly: traitsOf("jump").isReadOnly,
  };
}
