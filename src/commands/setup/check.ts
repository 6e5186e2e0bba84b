import { accessSync, constants, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { UserError } from "../../base/errors.ts";
import { commandLineOf } from "../../profile/program-entry.ts";
import type { MailStore } from "../../store/mail-store.ts";
import type { CommandContext } from "../core/context.ts";

/** Something that works, but not as well as it could. It does not fail the examination. */
export class Advice extends UserError {}

/** One thing that `doctor` looks at. */
export interface Check {
  topic: string;
  /** Says what it found if all is well. Else it throws Advice, or a UserError that names the problem. */
  examine(context: CommandContext): Promise<string> | string;
  /** How to mend a problem that it finds. */
  remedy: string;
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Whether the program of a profile entry can be found. Only running it would tell for a shell line. */
export function canRun({ env }: MailStore, entry: string): boolean {
  const [program] = commandLineOf(entry);
  const directories = program.includes("/") ? ["."] : (env.PATH ?? "").split(delimiter);
  return directories.some((directory) => isExecutable(resolve(directory, program)));
}
