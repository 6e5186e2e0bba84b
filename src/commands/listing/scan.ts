import { appendFileSync, createReadStream, mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { attempt, UserError } from "../../base/errors.ts";
import { UNLIMITED } from "../../format/machine.ts";
import { forTerminal } from "../../format/output.ts";
import type { Format } from "../../format/program.ts";
import { localDateText } from "../../header/date.ts";
import { DEFAULT_SCAN_FORMAT, loadFormat } from "../../mail/rows/format-choice.ts";
import { listingPass } from "../../mail/rows/listing-pass.ts";
import { runPass } from "../../store/folder-pass.ts";
import { safeLine } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { FORMAT_SWITCHES, formatChoice } from "../core/format-switches.ts";
import { chooseFolder, readerView, recordUse, type Selection, selectMessages } from "../core/selection.ts";
import type { View } from "../core/view.ts";
import { clearScreen } from "./clear-screen.ts";

async function list(
  context: CommandContext,
  args: Arguments,
  format: Format,
  selection: Selection,
): Promise<void> {
  const { out, pacer, store } = context;
  const { folder, sequences } = selection;
  const width = (args.integer("width") ?? out.columns) || UNLIMITED;
  if (width < 0) throw new UserError(`bad argument -width ${width}: expected 0 or more`);
  const numbers = selection.numbers.toArray();
  if (args.flag("reverse") && !args.last("file")) numbers.reverse();

  if (args.flag("header")) out.write(`FOLDER ${safeLine(folder.name)}\t${localDateText()}\n`);
  const lists = [...sequences.byName].map(([name, { members }]) => ({ name, ranges: members.ranges }));
  const settings = { source: format.source, width, sequences: lists };
  for await (const { text, problems } of runPass(listingPass, { store, pacer, folder, numbers, settings })) {
    out.write(forTerminal(text));
    for (const problem of problems) context.warn(problem);
  }
  if (args.flag("clear")) clearScreen(context);
}

async function listFile(
  context: CommandContext,
  args: Arguments,
  format: Format,
  path: string,
): Promise<void> {
  const { openPackedFolder } = await import("../../store/packed/open.ts");
  const folder = await openPackedFolder(context.store, path, context.pacer);
  await list(context, args, format, { folder, numbers: folder.numbers(), sequences: folder.sequences() });
}

/** The content of a pipe or a device; undefined for anything else. */
function streamAt(context: CommandContext, file: string): AsyncIterable<Buffer> | undefined {
  const path = context.store.expandHome(file);
  const status = attempt(`open ${file}`, () => statSync(path));
  if (status.isFile() || status.isDirectory()) return undefined;
  // Standard input may be a socket, which cannot be opened again by its name.
  if (path === "/dev/stdin") return context.input();
  if (readerView(context)) throw new UserError(`${file} is not a regular file, so list it from a shell`);
  return createReadStream(path);
}

/** A packed folder reads its messages by their offsets, which a pipe does not have. */
async function listStream(
  context: CommandContext,
  args: Arguments,
  format: Format,
  input: AsyncIterable<Buffer>,
): Promise<void> {
  const directory = mkdtempSync(join(context.store.env.TMPDIR || "/tmp", "tmh-scan-"));
  // Held back until the copy is gone: a closed pipe ends the program at once.
  const lines: (string | Uint8Array)[] = [];
  const { isTerminal, columns } = context.out;
  const out = { isTerminal, columns, write: (line: string | Uint8Array) => lines.push(line) };
  try {
    const path = join(directory, "input");
    writeFileSync(path, "");
    for await (const chunk of input) appendFileSync(path, chunk);
    await listFile({ ...context, out }, args, format, path);
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
  for (const line of lines) context.out.write(line);
}

/** In the reader the list is already on the screen, so scan changes what it holds and how it looks. */
function changeView(context: CommandContext, view: View, args: Arguments): void {
  const folder = chooseFolder(context, args.folder);
  const chosen = args.words.length > 0 ? selectMessages(context, folder, args.words, "all") : undefined;
  // A format on the profile's line must not undo the one that the user has picked since.
  const choice = formatChoice(args);
  if (choice && args.wasTyped("form", "format")) view.setListFormat(choice);
  if (folder !== context.openFolder) view.goTo(folder);
  view.limit(chosen?.numbers, args.words.join(" "));
}

export const scan = defineCommand({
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
      takesDash: true,
      completes: "file",
      help: "list an mbox or MMDF file, a Maildir, or - for standard input",
    },
  },
  async run(context, args) {
    const { format } = loadFormat(context.store, formatChoice(args) ?? DEFAULT_SCAN_FORMAT);
    const file = args.text("file");
    if (file !== undefined) {
      if (args.words.length > 0) throw new UserError('"msgs" not allowed with -file');
      if (args.folder) throw new UserError('"+folder" not allowed with -file');
      const input = file === "-" ? context.input() : streamAt(context, file);
      return input ? listStream(context, args, format, input) : listFile(context, args, format, file);
    }
    if (context.view) return changeView(context, context.view, args);
    const selection = selectMessages(context, chooseFolder(context, args.folder), args.words, "all");
    recordUse(context, selection);
    return list(context, args, format, selection);
  },
});
