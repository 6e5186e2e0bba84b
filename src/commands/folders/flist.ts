import { UserError } from "../../base/errors.ts";
import { matchesGlob } from "../../text/patterns.ts";
import { safeLine } from "../../text/safe.ts";
import { fitToWidth, textWidth } from "../../text/width.ts";
import type { Arguments } from "../core/arguments.ts";
import { type Command, defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, makeCurrent } from "../core/selection.ts";
import { currentName, foldersUnder, foreignFolders, visitEach } from "./folder-names.ts";

interface Row {
  folder: string;
  sequence: string;
  count: number;
  isPrivate: boolean;
  total: number;
}

const PRIVATE_NOTE = " (private)";

async function namesToSearch(context: CommandContext, args: Arguments, given: string[]): Promise<string[]> {
  const all = args.flag("all") ?? args.invokedAs.endsWith("s");
  const recurse = args.flag("recurse");
  const search = { depth: recurse ? undefined : 1 };
  if (all && given.length === 0) {
    const foreign = foreignFolders(context.store).filter((path) => context.store.hasFolder(path));
    return [...foreign, ...(await foldersUnder(context, undefined, search))];
  }
  const names: string[][] = [];
  for (const name of given.length > 0 ? given : [currentName(context)]) {
    names.push([name], all || recurse ? await foldersUnder(context, name, search) : []);
  }
  return names.flat();
}

/** Where a name comes in Flist-Order: at the longest pattern that matches it, or else last. */
function priorityIn(patterns: readonly string[]): (name: string) => number {
  const longestFirst = patterns.toSorted((a, b) => b.length - a.length);
  return (name) => {
    const pattern = longestFirst.find((glob) => matchesGlob(glob, name));
    return pattern === undefined ? patterns.length : patterns.indexOf(pattern);
  };
}

function rowsFor(context: CommandContext, name: string, sequenceNames: readonly string[]): Row[] {
  const folder = name === context.openFolder?.name ? context.openFolder : chooseFolder(context, `+${name}`);
  const total = folder.numbers().size;
  const sequences = folder.sequences();
  return sequenceNames.map((sequence) => ({
    folder: name,
    sequence,
    count: sequences.get(sequence).intersect(folder.numbers()).size,
    isPrivate: sequences.byName.get(sequence)?.isPrivate ?? false,
    total,
  }));
}

function table(rows: readonly Row[], current: string): string[] {
  const widest = (text: (row: Row) => string | number): number =>
    rows.reduce((width, row) => Math.max(width, textWidth(`${text(row)}`)), 0);
  const folderWidth = widest(({ folder }) => `${safeLine(folder)}+`);
  const countWidth = widest(({ count }) => count);
  const sequenceWidth = widest(({ sequence }) => sequence);
  const noteWidth = widest(({ isPrivate }) => (isPrivate ? PRIVATE_NOTE : ""));
  const totalWidth = widest(({ total }) => total);
  return rows.map(({ folder, sequence, count, isPrivate, total }) => {
    const name = fitToWidth(`${safeLine(folder)}${folder === current ? "+" : ""}`, folderWidth);
    const place = `${sequence.padEnd(sequenceWidth)}${(isPrivate ? PRIVATE_NOTE : "").padEnd(noteWidth)}`;
    return `${name} has ${`${count}`.padStart(countWidth)} in sequence ${place}; out of ${`${total}`.padStart(totalWidth)}`;
  });
}

async function run(context: CommandContext, args: Arguments): Promise<void> {
  const { store } = context;
  const sequences = args.last("sequence") ? args.texts("sequence") : store.unseenSequences;
  if (sequences.length === 0)
    throw new UserError("no sequence specified or Unseen-Sequence profile entry found");
  const given = [...args.folders, ...args.words].map((name) => store.folder(name));
  const last = given.at(-1);
  if (last) makeCurrent(context, last);

  const names = await namesToSearch(
    context,
    args,
    given.map(({ name }) => name),
  );
  const priority = priorityIn(args.flag("alpha") ? [] : store.profile.words("Flist-Order"));
  names.sort().sort((a, b) => priority(a) - priority(b));
  const rows: Row[] = [];
  await visitEach(context, names, (name) => {
    rows.push(...rowsFor(context, name, sequences));
  });

  const shown = args.flag("showzero") === false ? rows.filter(({ count }) => count > 0) : rows;
  const lines = args.flag("fast")
    ? new Set(shown.map(({ folder }) => safeLine(folder)))
    : table(shown, currentName(context));
  for (const line of lines) context.out.write(`${line}\n`);
}

export const flist = defineCommand({
  summary: "Count the messages that folders have in a sequence.",
  usage: "[+folder ...]",
  completes: "folder",
  switches: {
    sequence: {
      argument: "name",
      completes: "sequence",
      help: "a sequence to count, in place of the unseen ones",
    },
    all: { negatable: true, help: "every top-level folder, or every subfolder of those given" },
    recurse: { negatable: true, help: "include subfolders, at any depth" },
    showzero: { negatable: true, help: "include counts of zero (the default)" },
    alpha: { negatable: true, help: "sort by name, not by the profile's Flist-Order" },
    fast: { negatable: true, help: "print only names" },
  },
  run,
});

export const flists: Command = { ...flist, summary: "Count a sequence in every folder, as flist -all does." };
