import { existsSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../../base/errors.ts";
import { replaceFile } from "../../system/replace-file.ts";
import type { ReaderContext } from "../context.ts";
import { LinePrompt } from "../state/prompts.ts";
import type { Trial } from "./trial.ts";

const NEW_FILE_MODE = 0o644;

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
  replaceFile(path, Buffer.from(trial.edit.text), NEW_FILE_MODE);
  trial.markSaved(name, path);
  reader.say(`Saved ${path}.`);
}
