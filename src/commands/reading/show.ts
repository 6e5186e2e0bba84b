import { basename, join } from "node:path";
import { UserError } from "../../base/errors.ts";
import { isEncoded } from "../../mime/content.ts";
import { describePart } from "../../mime/parse/describe.ts";
import { Region } from "../../mime/region.ts";
import { switchWords } from "../../profile/switches.ts";
import { MessageFile } from "../../store/message.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { runOnTerminal } from "../../system/programs.ts";
import { decodeText } from "../../text/charset.ts";
import { safeText } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import { type Command, defineCommand, type Switch } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseFolder, recordUse, selectMessages } from "../core/selection.ts";
import { Display, titleOf } from "./display.ts";
import { attemptEach, fileInput, type InputMessage, inputsIn } from "./inputs.ts";
import { MIME_SWITCHES, showMime } from "./mhshow.ts";
import { FILE_SWITCH, PartFilter } from "./part-filter.ts";
import { showPlain } from "./show-plain.ts";

const SWITCHES = {
  checkmime: { negatable: true, help: "decode MIME (the default)" },
  ...MIME_SWITCHES,
  conversation: {
    negatable: true,
    shortest: 4,
    help: "show the whole conversation as one page, with repeated text folded",
  },
  showproc: {
    argument: "program",
    negatable: true,
    help: "show plain messages with this; -noshowproc prints the source",
  },
  showmimeproc: { argument: "program", help: "show MIME messages with this" },
  draft: { help: "show the file named draft in the mail directory" },
  file: { ...FILE_SWITCH, shortest: 4 },
  fmtproc: { argument: "program", negatable: true, help: "the filter for a body that has mhl's format flag" },
  bell: { negatable: true, ignored: true, help: "the pager decides" },
  clear: { negatable: true, shortest: 3, ignored: true, help: "the pager decides" },
  rcache: { argument: "policy", ignored: true, help: "nothing is fetched" },
  wcache: { argument: "policy", shortest: 2, ignored: true, help: "nothing is fetched" },
} satisfies Record<string, Switch>;

type ShowArguments = Arguments<keyof typeof SWITCHES>;

/** These are show's alone; the rest are handed on to a showproc. */
const OWN_SWITCHES = ["checkmime", "conversation", "showproc", "showmimeproc", "draft", "file"];

/** A showproc with one of these names selects the built-in display. */
const BUILT_IN = ["mhl", "mhshow"];

function needsDecoding({ message }: InputMessage): boolean {
  try {
    const part = describePart(Region.of(message));
    return part.type !== "text/plain" || isEncoded(part);
  } catch {
    // The error recurs, and is reported, when the message is shown.
    return false;
  }
}

/** Prints the exact bytes to a pipe or a file, and sanitized text to a terminal. */
async function printRaw(context: CommandContext, inputs: InputMessage[]): Promise<number> {
  const { out } = context;
  const failures = await attemptEach(context, inputs, async ({ message }) => {
    if (out.isTerminal) out.write(safeText(decodeText(message.readAll())));
    else for (const chunk of Region.of(message).chunks()) out.write(chunk);
  });
  return failures > 0 ? 1 : 0;
}

function switchesToPassOn({ given, unknown }: ShowArguments): string[] {
  return [...given.filter(({ name }) => !OWN_SWITCHES.includes(name)).flatMap(switchWords), ...unknown];
}

/** As in nmh, a single message gets a title line, unless switches are passed on to the showproc. */
function titleLine(args: ShowArguments, [first, second]: InputMessage[]): string {
  const isNamed = args.flag("header") ?? switchesToPassOn(args).length === 0;
  return isNamed && first?.folder && !second ? `(Message ${titleOf(first)})\n` : "";
}

/** Runs the user's own program. As under nmh, it gets message numbers, with the folder as its directory. */
async function runShowproc(
  context: CommandContext,
  args: ShowArguments,
  program: string,
  inputs: InputMessage[],
): Promise<number> {
  const switches = switchesToPassOn(args);
  const folder = inputs[0]?.folder;
  context.out.write(titleLine(args, inputs));
  if (!inputs.every(({ message }) => message instanceof MessageFile)) {
    const input = Buffer.concat(inputs.map(({ message }) => message.readAll()));
    return (await runOnTerminal(context, commandLineOf(program, switches), { input })).status;
  }
  const files = inputs.map(({ name, message }) =>
    folder && message.label === join(folder.path, name) ? name : message.label,
  );
  const options = { cwd: folder?.path, env: { mhfolder: folder?.name } };
  return (await runOnTerminal(context, commandLineOf(program, [...switches, ...files]), options)).status;
}

function showInputs(context: CommandContext, args: ShowArguments, inputs: InputMessage[]): Promise<number> {
  if (args.flag("showproc") === false) return printRaw(context, inputs);
  const isMime =
    args.flag("checkmime") !== false && (!new PartFilter(args).isEmpty || inputs.some(needsDecoding));
  const setting = isMime ? "showmimeproc" : "showproc";
  const program = args.text(setting) ?? context.store.profile.get(setting);
  if (program && !BUILT_IN.includes(basename(program))) return runShowproc(context, args, program, inputs);
  if (args.unknown.length > 0) throw new UserError(`${args.unknown[0]} unknown`);
  return isMime ? showMime(context, args, inputs) : showPlain(context, args, inputs, titleLine(args, inputs));
}

async function run(context: CommandContext, args: ShowArguments, specs: string[]): Promise<number> {
  const { store, view } = context;
  const file = args.flag("draft") ? join(store.root, "draft") : args.text("file");
  if (file !== undefined) {
    if (specs.length > 0) throw new UserError("only one file at a time!");
    return showInputs(context, args, [await fileInput(context, file)]);
  }
  const folder = chooseFolder(context, args.folder);
  const selection = selectMessages(context, folder, view && specs.length === 0 ? ["cur"] : specs, "cur");
  const { first, last } = selection.numbers;
  if (view && first !== undefined) {
    if (folder !== context.openFolder) view.goTo(folder, first);
    await (args.flag("conversation") ? view.showConversation(first) : view.show(first));
    return 0;
  }
  recordUse(context, selection, { current: last, seen: true });
  if (!args.flag("conversation")) return showInputs(context, args, inputsIn(selection));
  if (args.unknown.length > 0) throw new UserError(`${args.unknown[0]} unknown`);
  const { showConversations } = await import("./show-conversation.ts");
  await showConversations(context, new Display(context, args), selection);
  return 0;
}

export const show = defineCommand({
  summary: "Show messages.",
  usage: "[+folder] [msgs]",
  switches: SWITCHES,
  passesOnSwitches: true,
  run: (context, args) => run(context, args, args.words),
});

function showNeighbour(spec: "next" | "prev", summary: string): Command {
  return defineCommand({
    summary,
    usage: "[+folder]",
    switches: SWITCHES,
    passesOnSwitches: true,
    run(context, args) {
      if (args.words.length > 0) throw new UserError(`usage: ${spec} [+folder] [switches]`);
      return run(context, args, [spec]);
    },
  });
}

export const next = showNeighbour("next", "Show the next message.");
export const prev = showNeighbour("prev", "Show the previous message.");
