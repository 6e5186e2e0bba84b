// Which folders a command looks at, when it looks at many.

import { join } from "node:path";
import { explainUnlessCancelled } from "../../base/errors.ts";
import { type FolderWalkOptions, listFolders } from "../../store/folder-tree.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { privateSequenceOf } from "../../store/sequence-file.ts";
import type { CommandContext } from "../core/context.ts";

/** The folder that is open, else the current one. */
export function currentName({ store, openFolder }: CommandContext): string {
  return openFolder?.name ?? store.currentFolderName();
}

/** The folders under `parent`, or under the mail directory. */
export async function foldersUnder(
  { store, pacer }: CommandContext,
  parent: string | undefined,
  search: FolderWalkOptions,
): Promise<string[]> {
  const names = await listFolders(store.folderPath(`+${parent ?? ""}`), pacer, { thorough: true, ...search });
  return names.map((name) => join(parent ?? "", name));
}

/** Folders outside the mail directory that the user has been in, and could not write sequences to. */
export function foreignFolders(store: MailStore): string[] {
  const paths = [...store.context.entries().keys()].flatMap((key) => {
    const sequence = privateSequenceOf(key);
    return sequence?.name === "cur" ? sequence.folderPath : [];
  });
  return paths.filter((path) => !path.startsWith(`${store.root}/`)).sort();
}

/** Visits each folder in turn. One that fails is a warning, and the rest go on. */
export async function visitEach(
  { pacer, warn }: CommandContext,
  names: readonly string[],
  visit: (name: string, index: number) => void | Promise<void>,
): Promise<void> {
  for (const [index, name] of names.entries()) {
    try {
      await visit(name, index);
    } catch (error) {
      const cause = explainUnlessCancelled(error);
      warn(cause);
    }
    if (pacer.due) await pacer.pause({ label: "Reading folders", done: index, total: names.length });
  }
}
