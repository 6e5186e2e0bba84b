// refile -file and -draft, whose messages are in no folder.
import { constants, copyFileSync, existsSync, unlinkSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { attempt, UserError } from "../../base/errors.ts";
import { MessageFile } from "../../store/message.ts";
import { NumberSet } from "../../store/number-set.ts";
import type { Arguments } from "../core/arguments.ts";
import type { CommandContext } from "../core/context.ts";
import { Destinations } from "./destinations.ts";
import { removalProgram, runRemovalProgram } from "./removers.ts";

function draftPath({ store }: CommandContext): string {
  const draftFolder = store.profile.get("Draft-Folder");
  if (!draftFolder) return join(store.root, "draft");
  const folder = store.folder(draftFolder);
  const { current } = folder.sequences();
  if (current === undefined) throw new UserError(`no cur message in +${folder.name}`);
  return folder.messagePath(current);
}

export async function refileFiles(context: CommandContext, args: Arguments): Promise<void> {
  const given = args.texts("file").map((file) => resolve(context.store.expandHome(file)));
  const paths = args.flag("draft") ? [...given, draftPath(context)] : given;
  const destinations = await Destinations.open(context, args.folders);
  const keysOfExisting = (): NumberSet =>
    NumberSet.of(paths.flatMap((path, key) => (existsSync(path) ? key : [])));
  const program = removalProgram(context, args);
  try {
    for (const [key, path] of paths.entries()) destinations.add(key, new MessageFile(path));
    destinations.finish();
    if (!args.flag("link")) {
      if (program) await runRemovalProgram(context, program, paths);
      else for (const path of new Set(paths)) attempt(`remove ${path}`, () => unlinkSync(path));
    }
  } catch (error) {
    await destinations.withdraw(context, keysOfExisting());
    throw error;
  }

  const description = `Refiled ${paths.map((path) => basename(path)).join(", ")} to ${destinations}`;
  context.undoSteps?.push({
    description,
    async revert(later) {
      for (const [key, path] of paths.entries()) {
        const filed = await destinations.find(later, key);
        if (!filed) throw new UserError(`${basename(path)} is no longer in ${destinations}`);
        if (existsSync(path) && new MessageFile(path).readAll().equals(filed.readAll())) continue;
        attempt(`restore ${path}`, () => copyFileSync(filed.label, path, constants.COPYFILE_EXCL));
      }
      await destinations.withdraw(later, keysOfExisting());
    },
  });
  context.view?.announce(`${description}.`);
}
