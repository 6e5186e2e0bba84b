import { existsSync, realpathSync, renameSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { attempt, UserError } from "../../base/errors.ts";
import { StagedFile } from "../../store/staged-file.ts";
import type { ReaderContext } from "../context.ts";
import { LinePrompt } from "../state/prompts.ts";
import type { Trial } from "./trial.ts";

const NEW_FILE_MODE = 0o644;

/** Whole or not at all, and through a symbolic link, since formats often live among a user's dotfiles. */
function replaceFile(path: string, text: string): void {
  const exists = existsSync(path);
  const target = exists ? realpathSync(path) : path;
  const staged = new StagedFile(dirname(target), exists ? statSync(target).mode & 0o777 : NEW_FILE_MODE);
  try {
    staged.write(Buffer.from(text));
    staged.finish();
    attempt(`write ${target}`, () => renameSync(staged.path, target));
  } finally {
    staged.discard();
  }
}

/** Asks for a name, and saves the format under it in the mail directory. */
export async function saveTrial(context: ReaderContext, trial: Trial): Promise<void> {
  const { store, reader } = context;
  if (trial.error) throw new UserError(`not saved, since it has an error: ${trial.error.message}`);
  const name = (
    await context.prompt(new LinePrompt("Save in the mail directory as: ", { initial: trial.name }))
  )?.trim();
  if (!name) return;
  if (name.includes("/")) throw new UserError("give a name with no / in it");
  const path = join(store.root, name);
  if (path === store.context.path) throw new UserError(`${path} is MH's context file`);
  if (existsSync(path) && path !== trial.path && !(await context.confirm(`Replace ${path}?`))) return;
  replaceFile(path, trial.edit.text);
  trial.markSaved(name, path);
  reader.say(`Saved ${path}.`);
}
