import { lstatSync, openSync, renameSync, rmSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { attempt, UserError } from "../../base/errors.ts";
import { createFile, PartSaver, writeContent } from "../../mail/parts/save.ts";
import type { Part } from "../../mime/part.ts";
import { hiddenPath } from "../../system/hidden-files.ts";
import { type CommandContext, isYes } from "../core/context.ts";

export const CLOBBER_POLICIES = ["always", "auto", "suffix", "ask", "never"];

export interface Target {
  path: string;
  /** Whether the user typed the path. Only then is a link or a device written through. */
  isUserSupplied: boolean;
}

async function overwrite(
  context: CommandContext,
  part: Part,
  { path, isUserSupplied }: Target,
): Promise<void> {
  if (isUserSupplied && !lstatSync(path).isFile()) {
    const descriptor = attempt(`write ${path}`, () => openSync(path, "w"));
    return writeContent(context, part, descriptor, path);
  }
  // The old file stays until the new one is whole.
  const staged = await new PartSaver(context).createAtFreeName(part, hiddenPath(dirname(path)));
  try {
    attempt(`replace ${path}`, () => renameSync(staged, path));
  } finally {
    rmSync(staged, { force: true });
  }
}

/** Stores a part in a file, doing what `policy` says if that exists. Returns the path that it got. */
export async function storeInFile(
  context: CommandContext,
  part: Part,
  target: Target,
  policy: string,
  saver: PartSaver,
): Promise<string> {
  const { path } = target;
  if (policy === "auto") return saver.createAtFreeName(part, path);
  if (policy === "suffix") return saver.createAtFreeName(part, path, (_, number) => `${path}.${number}`);
  if (await createFile(context, part, path)) return path;

  const asks = policy === "ask" && context.interactive;
  const answer = asks ? await context.ask(`Overwrite existing file "${path}" [yes/no/rename]? `) : undefined;
  if (/^\s*r/i.test(answer ?? "")) {
    const name = (await context.ask("Enter filename or full path of the new file: "))?.trim();
    const renamed = name && resolve(context.store.expandHome(name));
    if (renamed) return storeInFile(context, part, { path: renamed, isUserSupplied: true }, policy, saver);
  }
  if (policy !== "always" && !isYes(answer))
    throw new UserError(`will not overwrite ${path} with -clobber ${policy}`);
  await overwrite(context, part, target);
  return path;
}
