import { resolve } from "node:path";
import { UserError } from "../../base/errors.ts";
import type { MhFolder } from "../../store/mh-folder.ts";
import { NumberSet } from "../../store/number-set.ts";
import { readUserFile } from "../../system/user-file.ts";
import { safeLine } from "../../text/safe.ts";
import { fitToWidth, textWidth } from "../../text/width.ts";
import type { Arguments } from "../core/arguments.ts";
import { type Command, defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { runCommand } from "../core/run.ts";
import { chooseFolder, makeCurrent, readerView } from "../core/selection.ts";
import { currentName, foldersUnder, visitEach } from "./folder-names.ts";

/** A folder that has messages in the wanted sequences. */
interface Match {
  name: string;
  /** Its position among all the folders that were searched. */
  index: number;
  members: Map<string, NumberSet>;
  count: number;
}

const MODES = ["new", "fnext", "fprev", "unseen"];

async function namesToSearch(context: CommandContext, file: string | undefined): Promise<string[]> {
  const { store } = context;
  if (file === undefined) return foldersUnder(context, undefined, { hidden: true });
  const path = resolve(/^\.\.?\//.test(file) ? "." : store.root, store.expandHome(file));
  const names = readUserFile(path)
    .split("\n")
    .map((line) => line.trim());
  return names.filter((name) => name !== "" && store.hasFolder(name)).map((name) => store.folderName(name));
}

function membersIn(folder: MhFolder, wanted: readonly string[]): Map<string, NumberSet> {
  const members = new Map<string, NumberSet>();
  for (const [name, sequence] of folder.sequenceFile.read().byName) {
    const existing = wanted.includes(name) ? folder.existing(sequence.members) : NumberSet.empty;
    if (existing.size > 0) members.set(name, existing);
  }
  return members;
}

async function findMatches(
  context: CommandContext,
  names: string[],
  wanted: readonly string[],
): Promise<Match[]> {
  const matches: Match[] = [];
  await visitEach(context, names, (name, index) => {
    const members = membersIn(context.store.folder(`+${name}`), wanted);
    const count = [...members.values()].reduce((sum, { size }) => sum + size, 0);
    if (count > 0) matches.push({ name, index, members, count });
  });
  return matches;
}

function listOf({ members }: Match): string {
  return [...members.values()].join(" ");
}

function printCounts(context: CommandContext, matches: Match[]): void {
  const current = currentName(context);
  const names = [current, ...matches.map(({ name }) => name)];
  const width = names.reduce((widest, name) => Math.max(widest, textWidth(safeLine(name))), 0);
  const countColumn = (count: number): string => `${`${count}`.padStart(6)}.`;
  for (const match of matches) {
    const name = fitToWidth(safeLine(match.name), width);
    context.out.write(
      `${name} ${countColumn(match.count)}${match.name === current ? "*" : " "} ${listOf(match)}\n`,
    );
  }
  const total = matches.reduce((sum, { count }) => sum + count, 0);
  context.out.write(`${" total".padEnd(width)} ${countColumn(total)}\n`);
}

function changeTo(context: CommandContext, match: Match): void {
  const folder = chooseFolder(context, `+${match.name}`);
  makeCurrent(context, folder);
  const firsts = [...match.members.values()].flatMap(({ first }) => first ?? []);
  if (context.view) context.view.goTo(folder, Math.min(...firsts));
  else context.out.write(`${safeLine(match.name)}  ${listOf(match)}\n`);
}

async function scanEach(context: CommandContext, matches: Match[], wanted: readonly string[]): Promise<void> {
  const { scan } = await import("../listing/scan.ts");
  const printing = { ...context, view: undefined, hiddenView: readerView(context) };
  const current = currentName(context);
  for (const { name, count, members } of matches) {
    const note = name === current ? " (*: current folder)" : "";
    context.out.write(`\n${count} ${wanted.join(" ")} messages in ${safeLine(name)}${note}\n`);
    await runCommand(printing, "scan", scan, [`+${name}`, ...members.keys()]);
  }
}

async function run(context: CommandContext, args: Arguments): Promise<void> {
  const mode = args.text("mode") ?? args.invokedAs;
  if (!MODES.includes(mode)) throw new UserError(`bad argument -mode ${mode}: expected ${MODES.join(", ")}`);
  if (args.folder !== undefined) throw new UserError(`expected a sequence, but found ${args.folder}`);
  const wanted = args.words.length > 0 ? args.words : context.store.unseenSequences;
  if (wanted.length === 0) throw new UserError("must specify sequences or set Unseen-Sequence");
  const names = await namesToSearch(context, args.text("folders"));
  const matches = await findMatches(context, names, wanted);
  if (mode === "new") return printCounts(context, matches);
  if (mode === "unseen") return scanEach(context, matches, wanted);

  const here = names.indexOf(currentName(context));
  const next = matches.find(({ index }) => index > here) ?? matches[0];
  const previous = matches.findLast(({ index }) => index < here) ?? matches.at(-1);
  // As in nmh, both start at the first folder from one that is not among those searched.
  const match = mode === "fnext" || here < 0 ? next : previous;
  if (match) changeTo(context, match);
  else context.view?.announce(`No folder has ${wanted.join(" or ")} messages.`);
}

export const newCommand = defineCommand({
  summary: "List the folders that have unseen messages.",
  usage: "[sequence ...]",
  completes: "sequence",
  switches: {
    mode: { argument: "mode", completes: MODES, help: "act as new, fnext, fprev or unseen" },
    folders: {
      argument: "file",
      completes: "file",
      help: "search the folders that a file lists, in its order",
    },
  },
  run,
});

export const fnext: Command = { ...newCommand, summary: "Go to the next folder that has unseen messages." };
export const fprev: Command = {
  ...newCommand,
  summary: "Go to the previous folder that has unseen messages.",
};
export const unseen: Command = { ...newCommand, summary: "List the unseen messages of every folder." };
