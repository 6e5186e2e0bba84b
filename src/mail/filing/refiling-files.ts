// Filing messages that are in no folder.

import { constants, copyFileSync, existsSync, unlinkSync } from "node:fs";
import { basename } from "node:path";
import { attempt, UserError } from "../../base/errors.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { MessageFile } from "../../store/message.ts";
import { NumberSet } from "../../store/number-set.ts";
import { Destinations } from "./destinations.ts";
import { type RemovalMethod, runRemovalProgram } from "./removers.ts";
import type { FilingContext } from "./undo.ts";
import { summaryText } from "./undo.ts";

/** Puts files in folders, and removes them unless `method` is undefined. Returns what it did. */
export async function refileFiles(
  context: FilingContext,
  paths: readonly string[],
  folders: readonly FolderFiles[],
  method: RemovalMethod | undefined,
): Promise<string> {
  const destinations = new Destinations(folders);
  const keysOfExisting = (): NumberSet =>
    NumberSet.of(paths.flatMap((path, key) => (existsSync(path) ? key : [])));
  try {
    for (const [key, path] of paths.entries()) destinations.add(key, new MessageFile(path));
    destinations.commit();
    await destinations.runHooks(context);
    if (method?.program) await runRemovalProgram(context, method, paths);
    else if (method) for (const path of new Set(paths)) attempt(`remove ${path}`, () => unlinkSync(path));
  } catch (error) {
    await destinations.rollBack(context, keysOfExisting());
    throw error;
  }

  const names = paths.map((path) => basename(path)).join(", ");
  const summary = { verb: "Refiled", messages: names, detail: `to ${destinations}` };
  context.undoSteps?.push({
    summary,
    async revert(later) {
      for (const [key, path] of paths.entries()) {
        const filed = await destinations.find(later, key);
        if (!filed) throw new UserError(`${basename(path)} is no longer in ${destinations}`);
        if (existsSync(path) && new MessageFile(path).readAll().equals(filed.readAll())) continue;
        attempt(`restore ${path}`, () => copyFileSync(filed.label, path, constants.COPYFILE_EXCL));
      }
      await destinations.rollBack(later, keysOfExisting());
      return undefined;
    },
  });
  return summaryText(summary);
}
