import { UserError } from "../../base/errors.ts";
import { secondsNow } from "../../format/functions/user.ts";
import { endedLine } from "../../format/line.ts";
import { runFormat, UNLIMITED } from "../../format/machine.ts";
import { dateText, localDate } from "../../header/date.ts";
import { formatHost } from "../../store/formats.ts";
import { safeLine } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import { type Command, defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { argumentsFor } from "../core/run.ts";
import { chooseFolder, recordUse, type Selection, selectMessages } from "../core/selection.ts";
import type { View } from "../core/view.ts";
import { clearScreen } from "./clear-screen.ts";
import { DEFAULT_SCAN_FORMAT, FORMAT_SWITCHES, formatChoice, loadFormat } from "./format-choice.ts";
import { Lister } from "./lister.ts";

async function packedSelection({ store, pacer }: CommandContext, path: string): Promise<Selection> {
  const { openPackedFolder } = await import("../../store/packed/open.ts");
  const folder = await openPackedFolder(store, path, pacer);
  return { folder, numbers: folder.numbers(), sequences: folder.sequences() };
}

async function list(
  context: CommandContext,
  lister: Lister,
  { folder, sequences }: Selection,
  numbers: readonly number[],
  width: number,
): Promise<void> {
  const { out, pacer, store } = context;
  const unseen = sequences.unionOf(store.unseenSequences);
  const { current } = sequences;
  for (const [done, number] of numbers.entries()) {
    const state = { current: number === current, unseen: unseen.has(number), sequences };
    const message = lister.input(folder, number, state, width);
    out.write(endedLine(runFormat(lister.format, lister.host, message)));
    if (message.problem) context.warn(`message ${number}: ${message.problem}`);
    if (pacer.due) await pacer.pause({ label: "Listing", done, total: numbers.length });
  }
}

/** In the reader the list is already on the screen, so scan changes what it holds and how it looks. */
function changeView(context: CommandContext, view: View, args: Arguments): void {
  const folder = chooseFolder(context, args.folder);
  const chosen = args.words.length > 0 ? selectMessages(context, folder, args.words, "all") : undefined;
  // A format on the profile's line must not undo the one that the user has picked since.
  const defaults = argumentsFor("scan", scan, [], context.store.profile).given.length;
  const isTyped = args.given.slice(defaults).some(({ name }) => name in FORMAT_SWITCHES);
  const choice = formatChoice(args);
  if (choice && isTyped) view.setListFormat(choice);
  if (folder !== context.openFolder) view.goTo(folder);
  view.limit(chosen?.numbers, args.words.join(" "));
}

export const scan: Command = defineCommand({
  summary: "List messages, one line for each.",
  usage: "[+folder] [msgs]",
  switches: {
    clear: { negatable: true, help: "end by clearing the screen, or with a form feed" },
    ...FORMAT_SWITCHES,
    header: { negatable: true, help: "start with the folder's name and the time" },
    width: { argument: "columns", help: "cut lines at this width; 0 for no limit" },
    reverse: { negatable: true, help: "list the highest number first" },
    file: {
      argument: "file",
      shortest: 4,
      completes: "file",
      help: "list an mbox or MMDF file, or a Maildir",
    },
  },
  async run(context, args) {
    const { store, out, view } = context;
    const { format } = loadFormat(store, formatChoice(args) ?? DEFAULT_SCAN_FORMAT);
    const file = args.text("file");
    if (view && file === undefined) return changeView(context, view, args);
    const width = args.integer("width") ?? out.columns;
    if (width < 0) throw new UserError(`bad argument -width ${width}: expected 0 or more`);
    if (file !== undefined && args.words.length > 0) throw new UserError('"msgs" not allowed with -file');
    if (file !== undefined && args.folder) throw new UserError('"+folder" not allowed with -file');

    const selection =
      file === undefined
        ? selectMessages(context, chooseFolder(context, args.folder), args.words, "all")
        : await packedSelection(context, file);
    if (file === undefined) recordUse(context, selection);
    const numbers = selection.numbers.toArray();
    if (args.flag("reverse") && file === undefined) numbers.reverse();
    if (args.flag("header")) {
      out.write(`FOLDER ${safeLine(selection.folder.name)}\t${dateText(localDate(secondsNow()))}\n`);
    }
    await list(context, new Lister(format, formatHost(store)), selection, numbers, width || UNLIMITED);
    if (args.flag("clear")) clearScreen(context);
  },
});
