import { Cancelled, explainOrThrow, UserError } from "../../base/errors.ts";
import { offerToSavePackedFile } from "../../mail/packed/save.ts";
import type { AskOptions } from "../../store/context.ts";
import { openPackedFolder } from "../../store/packed/open.ts";
import type { Arguments } from "../core/arguments.ts";
import { type Command, type CommandTable, defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { completeLine } from "./complete.ts";
import { helpFor } from "./help.ts";
import { runLine } from "./run-line.ts";

const DEFAULT_PROMPT = "(msh) ";

function tableWithQuit(commands: CommandTable, onQuit: () => void): CommandTable {
  const { msh: _itself, ...others } = commands;
  const table: CommandTable = {
    ...others,
    help: async () => helpFor(table),
    quit: async () =>
      defineCommand({
        summary: "Leave msh.",
        usage: "",
        completes: [],
        switches: {},
        run: async () => onQuit(),
      }),
  };
  return table;
}

/** Ctrl-C gives an empty line, as in a shell. */
async function nextLine(
  context: CommandContext,
  prompt: string,
  options: AskOptions,
): Promise<string | undefined> {
  try {
    return await context.ask(prompt, options);
  } catch (error) {
    if (error instanceof Cancelled) return "";
    throw error;
  }
}

/** Returns whether the line succeeded. If not, it has said why. */
async function tryLine(context: CommandContext, line: string, table: CommandTable): Promise<boolean> {
  const interruptible = context.interruptible ?? ((work) => work(context.pacer));
  try {
    return (await interruptible((pacer) => runLine({ ...context, pacer }, line, table))) === 0;
  } catch (error) {
    context.warn(explainOrThrow(error));
    return false;
  }
}

async function runPromptLoop(
  outer: CommandContext,
  args: Arguments,
  commands: CommandTable,
): Promise<number> {
  const { store, interactive } = outer;
  const [file] = args.words;
  if (outer.undoSteps) throw new UserError("this prompt is msh already");
  if (args.words.length + args.folders.length > 1) throw new UserError("only one file or folder at a time!");
  if (args.folder !== undefined) store.setCurrentFolder(store.folder(args.folder).name);
  const openFolder = file === undefined ? undefined : await openPackedFolder(store, file, outer.pacer);
  const context: CommandContext = { ...outer, openFolder, undoSteps: [] };

  let running = true;
  const table = tableWithQuit(commands, () => {
    running = false;
  });
  const prompt = args.text("prompt") ?? (interactive ? DEFAULT_PROMPT : "");
  const options: AskOptions = {
    plain: args.flag("edit") === false,
    history: [],
    complete: (text) => completeLine(context, text, table),
  };
  let hasFailed = false;
  while (running) {
    const line = await nextLine(context, prompt, options);
    if (line === undefined) break;
    if (!(await tryLine(context, line, table))) hasFailed = true;
  }
  await offerToSavePackedFile(context, openFolder);
  // Only a script needs failures in the exit status.
  return hasFailed && !interactive ? 1 : 0;
}

export function mshFor(commands: CommandTable): Command {
  return defineCommand({
    summary: "Run commands a line at a time, on your folders or on a packed file.",
    usage: "[+folder | file]",
    completes: "file",
    switches: {
      prompt: { argument: "text", help: `the prompt, in place of "${DEFAULT_PROMPT}"` },
      edit: { negatable: true, help: "line editing, history and completion; -noedit suits a screen reader" },
      scan: { negatable: true, ignored: true, help: "new mail is not announced" },
      topcur: { negatable: true, ignored: true, help: "there is no scan window" },
    },
    run: (context, args) => runPromptLoop(context, args, commands),
  });
}
