import { buffer } from "node:stream/consumers";
import { UserError } from "../../base/errors.ts";
import { NO_STYLES } from "../../format/host.ts";
import { runFormat, UNLIMITED } from "../../format/machine.ts";
import { loadFormat } from "../../mail/rows/format-choice.ts";
import { Lister } from "../../mail/rows/lister.ts";
import { Region } from "../../mime/region.ts";
import { formatHost } from "../../store/formats.ts";
import type { StoredMessage } from "../../store/message.ts";
import { MemoryFolder } from "../../store/packed/memory-folder.ts";
import { runForOutput } from "../../system/programs.ts";
import { toCrlf } from "../../text/line-ends.ts";
import { safeText } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import { type Command, defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { FORMAT_SWITCHES, formatChoice } from "../core/format-switches.ts";
import { splitInput } from "./input-message.ts";
import { terminalsAllowing, writeOnTerminal } from "./terminals.ts";

const USUAL_FORMAT = [
  "%2(hour{dtimenow}):%02(min{dtimenow}): %5(size) ",
  "%17(decode(friendly{from}))  %(decode{subject})%<{body}<<%{body}>>%>",
].join("");

/** Formats take a message from a folder. */
class LoneMessage extends MemoryFolder {
  readonly readOnly = true;

  constructor(
    name: string,
    private readonly content: Buffer,
  ) {
    super(name, "", 1);
  }

  message(): StoredMessage {
    return Region.holding("standard input", this.content);
  }
}

/** Undefined if there is no command, or it cannot be run or prints nothing. */
async function commandOutput(
  context: CommandContext,
  args: Arguments,
  input: Buffer,
): Promise<string | undefined> {
  const [program, ...words] = args.operands;
  if (program === undefined) return undefined;
  try {
    const { output } = await runForOutput(context, [program, ...args.unknown, ...words], { input });
    return output.toString() || undefined;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    context.warn(error.message);
    return undefined;
  }
}

export const rcvtty: Command = defineCommand({
  summary: "Announce the message on standard input on each terminal where you are logged in.",
  usage: "[command ...]",
  completes: "file",
  switches: {
    biff: { help: "write to terminals that biff allows, not to those that mesg allows" },
    ...FORMAT_SWITCHES,
    width: { argument: "columns", help: "cut the line at this width, not at the terminal's; 0 for no limit" },
    newline: { negatable: true, help: "start on a new line (the default)" },
    bell: { negatable: true, help: "ring the bell (the default)" },
  },
  passesOnSwitches: true,
  worksWithoutProfile: true,
  async run(context, args) {
    const { store } = context;
    if (args.operands.length === 0 && args.unknown.length > 0)
      throw new UserError(`${args.unknown[0]} unknown`);
    const width = args.integer("width");
    if (width !== undefined && width < 0)
      throw new UserError(`bad argument -width ${width}: expected 0 or more`);
    const { format } = loadFormat(store, formatChoice(args) ?? { format: USUAL_FORMAT });
    const lister = new Lister(format, formatHost(store, NO_STYLES));
    const { content } = splitInput(await buffer(context.input()));
    const folder = new LoneMessage(store.currentFolderName(), content);
    const state = { current: false, unseen: true, sequences: folder.sequences() };
    const output = await commandOutput(context, args, content);

    const announcement = (columns: number): string => {
      const text =
        output ??
        runFormat(format, lister.host, lister.input(folder, 0, state, (width ?? columns) || UNLIMITED));
      const lines = `${args.flag("newline") === false ? "" : "\n"}${safeText(text).replace(/\n?$/, "\n")}`;
      // A full-screen program may have turned off the terminal's own carriage returns.
      return toCrlf(lines) + (args.flag("bell") === false ? "" : "\x07");
    };
    for (const path of await terminalsAllowing(context, args.flag("biff") ? "biff" : "mesg")) {
      writeOnTerminal(path, announcement);
    }
  },
});
