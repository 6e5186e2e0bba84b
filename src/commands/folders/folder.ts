import { UserError } from "../../base/errors.ts";
import { packFolder } from "../../mail/filing/renumbering.ts";
import { type Folder, filesOf } from "../../store/folder.ts";
import { safeLine } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import { type Command, defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { announce } from "../core/context.ts";
import { chooseFolder, makeCurrent, recordUse, selectOneMessage } from "../core/selection.ts";
import { openOrCreateFolder } from "./create-folder.ts";
import { currentName, foldersUnder, foreignFolders, visitEach } from "./folder-names.ts";
import { folderStack, popFolder, pushFolder } from "./folder-stack.ts";
import { type FolderSummary, SummaryTable, summarize } from "./folder-summary.ts";

function listsAll(args: Arguments): boolean {
  return args.flag("all") ?? args.invokedAs.endsWith("s");
}

/** Applies -push or -pop, and returns the folder that the rest of the command is about. */
function moveOnStack(context: CommandContext, args: Arguments): string | undefined {
  const action = args.last("push", "pop")?.name;
  if (action === undefined) return args.folder;
  if (action === "push") return `+${pushFolder(context.store, currentName(context), args.folder)}`;
  if (args.folder !== undefined) throw new UserError("sorry, no folders allowed with -pop");
  return `+${popFolder(context.store)}`;
}

/** Makes a folder current, and a message in it. Outside the reader, a bad message is only a warning. */
function enter(context: CommandContext, folder: Folder, spec?: string): void {
  if (spec === undefined) {
    makeCurrent(context, folder);
    if (folder !== context.openFolder) context.view?.goTo(folder);
    return;
  }
  try {
    const selection = selectOneMessage(context, folder, [spec]);
    recordUse(context, selection, { current: selection.number });
    context.view?.goTo(folder, selection.number);
  } catch (error) {
    if (context.view || !(error instanceof UserError)) throw error;
    context.warn(error.message);
  }
}

async function namesToVisit(
  context: CommandContext,
  args: Arguments,
  chosen: Folder | undefined,
): Promise<string[]> {
  const recurse = args.flag("recurse");
  const search = { depth: recurse ? undefined : 1, hidden: true };
  if (!chosen) return [...foreignFolders(context.store), ...(await foldersUnder(context, undefined, search))];
  const descends = recurse || listsAll(args) || args.flag("total");
  return [chosen.name, ...(descends ? await foldersUnder(context, chosen.name, search) : [])];
}

/** Packs and sums up each folder, as far as the switches ask. Of many, one that fails is only a warning. */
async function visit(
  context: CommandContext,
  args: Arguments,
  chosen: Folder | undefined,
): Promise<FolderSummary[]> {
  const names = await namesToVisit(context, args, chosen);
  const summaries = names.map((name): FolderSummary => ({ name, count: 0, low: 0, high: 0 }));
  const visitOne = async (name: string, index: number): Promise<void> => {
    const needsCounts = !args.flag("fast") || args.flag("total");
    if (!needsCounts && !args.flag("pack")) return;
    const folder = name === chosen?.name ? chosen : chooseFolder(context, `+${name}`);
    const moved = args.flag("pack") ? await packFolder(context, filesOf(folder)) : [];
    if (args.flag("verbose"))
      for (const [from, to] of moved) context.out.write(`message ${from} becomes ${to}\n`);
    if (needsCounts) summaries[index] = summarize(folder);
  };
  if (chosen && names.length === 1) await visitOne(chosen.name, 0);
  else await visitEach(context, names, visitOne);
  return summaries;
}

function print({ out }: CommandContext, args: Arguments, summaries: FolderSummary[], current: string): void {
  const table = new SummaryTable(summaries);
  const all = listsAll(args);
  const fast = args.flag("fast");
  if (args.flag("header") ?? (all && !fast)) out.write(table.header());
  for (const summary of summaries) {
    if (fast) out.write(`${safeLine(summary.name)}\n`);
    else if (all || !args.flag("total")) out.write(table.row(summary, summary.name === current));
  }
  if (args.flag("total") ?? (all && !fast)) out.write(`${all ? "\n" : ""}${table.total()}`);
}

async function chosenFolder(
  context: CommandContext,
  args: Arguments,
  given: string | undefined,
): Promise<Folder> {
  if (given === undefined && context.openFolder) return context.openFolder;
  return openOrCreateFolder(context, given ?? `+${currentName(context)}`, args.flag("create"));
}

async function run(context: CommandContext, args: Arguments): Promise<void> {
  const { store, view } = context;
  const [spec, rival] = args.words;
  if (rival !== undefined) throw new UserError("only one (current) message at a time!");
  const given = moveOnStack(context, args);
  const lists = args.last("list", "push", "pop")?.negated === false;
  const prints = args.flag("print") ?? (!lists && !args.last("push", "pop"));
  if (lists) {
    const names = [
      given === undefined ? currentName(context) : store.folderName(given),
      ...folderStack(store),
    ];
    announce(context, names.join(" "));
    if (!prints && given !== undefined && args.last("push", "pop"))
      enter(context, chooseFolder(context, given));
    if (!prints) return;
  }

  const coversAll = given === undefined && (listsAll(args) || args.flag("total"));
  const chosen = coversAll ? undefined : await chosenFolder(context, args, given);
  if (chosen) enter(context, chosen, spec);
  else if (spec !== undefined) context.warn(`no folder given for message ${spec}`);
  // In the reader, the list itself shows where one has gone.
  const onlyMoves =
    view && (given ?? spec) !== undefined && !listsAll(args) && !args.last("print", "recurse", "total");
  if (!args.flag("pack") && (onlyMoves || !prints)) return;
  const summaries = await visit(context, args, chosen);
  if (view && args.flag("pack") && chosen) view.announce(`Packed +${chosen.name}.`);
  else if (prints)
    print(context, args, summaries, (context.openFolder ?? chosen)?.name ?? currentName(context));
}

export const folder = defineCommand({
  summary: "Change to a folder, sum it up, or pack its numbers.",
  usage: "[+folder] [msg]",
  switches: {
    all: { negatable: true, help: "every top-level folder, or every subfolder of the one given" },
    create: { negatable: true, help: "create a missing folder without asking" },
    fast: { negatable: true, help: "print only names" },
    header: { negatable: true, help: "print the column titles" },
    pack: { negatable: true, help: "renumber the messages from 1, with no gaps" },
    verbose: { negatable: true, help: "tell what -pack does" },
    recurse: { negatable: true, help: "include subfolders, at any depth" },
    total: { negatable: true, help: "print the total of messages and folders" },
    list: { negatable: true, help: "print the folder stack" },
    print: { negatable: true, help: "print the summary; the default unless the stack is used" },
    push: { help: "put the current folder on the stack, and go to the one given or the former top" },
    pop: { help: "take the top folder off the stack, and go to it" },
  },
  run,
});

export const folders: Command = { ...folder, summary: "Sum up every folder, as folder -all does." };
