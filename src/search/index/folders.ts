// Which folders are searched, and which of them a query names.

import { lstatSync } from "node:fs";
import { join } from "node:path";
import { addToGroup } from "../../base/collections.ts";
import { explainOrThrow } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { listFolders } from "../../store/folder-tree.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { NumberSet } from "../../store/number-set.ts";
import { statusOf } from "../../system/file-stamp.ts";
import { matchesGlob } from "../../text/patterns.ts";

/** A folder's name in any case, with or without its `+`. An asterisk stands for any text. */
export function folderMatcher(pattern: string): (name: string) => boolean {
  const comparable = (name: string): string => name.normalize().toLowerCase();
  const glob = comparable(pattern.replace(/^\+|(?<=.)\/$/g, ""));
  return (name) => matchesGlob(glob, comparable(name));
}

/** Whether the profile's Index-Except names a folder, or one above it. */
export function exceptionMatcher({ profile, root, home }: MailStore): (name: string) => boolean {
  const written = profile.get("Index-Except")?.match(/\+?"[^"]*"|[^\s,]+/g) ?? [];
  const matchers = written.flatMap((word) => {
    const path = word.replace(/^\+|"/g, "").replace(/^~(?=\/)/, home);
    const pattern = (path.startsWith(`${root}/`) ? path.slice(root.length + 1) : path).replace(/\/$/, "");
    return [folderMatcher(pattern), folderMatcher(`${pattern}/*`)];
  });
  return (name) => matchers.some((matches) => matches(name));
}

/** A folder that a symbolic link gives a second name is searched once, or not at all if either is left out. */
export async function searchedFolders(store: MailStore, pacer: Pacer): Promise<string[]> {
  const namesByDirectory = new Map<string, string[]>();
  const linked = new Set<string>();
  for (const name of await listFolders(store.root, pacer)) {
    const path = join(store.root, name);
    const status = statusOf(path);
    // No command can name a folder with a line break.
    if (!status || /[\r\n]/.test(name)) continue;
    const isLink = lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
    if (isLink || linked.has(join(name, ".."))) linked.add(name);
    const directory = `${status.dev}:${status.ino}`;
    addToGroup(namesByDirectory, directory, name);
  }
  const isExcepted = exceptionMatcher(store);
  return [...namesByDirectory.values()]
    .filter((names) => !names.some(isExcepted))
    .flatMap((names) => names.find((name) => !linked.has(name)) ?? names.slice(0, 1));
}

/** A folder that cannot be read holds nothing, and the user is told. */
function numbersOrNone(store: MailStore, name: string, read: () => NumberSet): NumberSet {
  try {
    return read();
  } catch (error) {
    const explanation = explainOrThrow(error);
    if (store.hasFolder(`+${name}`)) store.onWarning(explanation);
    return NumberSet.empty;
  }
}

export function messagesIn(store: MailStore, name: string): NumberSet {
  return numbersOrNone(store, name, () => store.folder(`+${name}`).numbers());
}

/** What `is:` names in a folder. `unseen` and `unread` also stand for the profile's Unseen-Sequence. */
export function sequenceIn(store: MailStore, name: string, sequence: string): NumberSet {
  const wanted = sequence.toLowerCase();
  return numbersOrNone(store, name, () => {
    const sequences = store.folder(`+${name}`).sequenceFile.read();
    const named = sequences.byName.has(sequence)
      ? [sequence]
      : [...sequences.byName.keys()].filter((other) => other.toLowerCase() === wanted);
    return sequences.unionOf(/^un(seen|read)$/.test(wanted) ? [...named, ...store.unseenSequences] : named);
  });
}
