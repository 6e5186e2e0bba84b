import { UserError } from "../../base/errors.ts";
import { Disassembler } from "../../format/dump.ts";
import type { FormatHost, FormatInput } from "../../format/host.ts";
import { runFormat, UNLIMITED } from "../../format/machine.ts";
import { endedLine, forTerminal } from "../../format/output.ts";
import type { Format } from "../../format/program.ts";
import { type TraceStep, traceFormat, traceText } from "../../format/trace.ts";
import { bareAddress } from "../../header/address.ts";
import { DEFAULT_SCAN_FORMAT, type FormatChoice, loadFormat } from "../../mail/rows/format-choice.ts";
import { formatHost } from "../../store/formats.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { FORMAT_SWITCHES, formatChoice } from "../core/format-switches.ts";
import { addressSamples, fileSamples, folderSamples, type Sample, textSample } from "./fmttest-inputs.ts";

const DEFAULT_FORMATS: Readonly<Record<string, FormatChoice>> = {
  address: { format: "%<{error}%{error}: %{text}%|%(putstr(proper{text}))%>" },
  date: { format: "%<(nodate{text})error: %{text}%|%(putstr(pretty{text}))%>" },
  message: DEFAULT_SCAN_FORMAT,
};

function samples(context: CommandContext, args: Arguments, mode: string, format: Format): Iterable<Sample> {
  if (mode === "address") return args.operands.flatMap(addressSamples);
  if (mode !== "message") return args.operands.map((text) => textSample(text));
  if (args.flag("file")) return fileSamples(context, format, args.operands);
  return folderSamples(context, format, args.folder, args.words);
}

function outputLimit({ out }: CommandContext, args: Arguments, mode: string): number {
  const size = args.text("outsize") ?? (mode === "message" ? "width" : "max");
  if (size === "width") return out.columns;
  if (size === "max") return UNLIMITED;
  if (!/^\d+$/.test(size))
    throw new UserError(`bad argument -outsize ${size}: expected a number, max or width`);
  return Number(size);
}

/** What repl does: an address is added once, and the user's own only with -ccme. */
function duplicateFilter(
  context: CommandContext,
  host: FormatHost,
  ccMe: boolean,
): FormatInput["keepsAddress"] {
  const seen = new Set<string>();
  return (address, caller) => {
    if (address.error) context.warn(`bad address "${address.text}" -- ${address.error}`);
    if (caller === "concataddr") return true;
    const key = bareAddress(address).toLowerCase();
    const isNew = !seen.has(key);
    seen.add(key);
    return isNew && (ccMe || !host.identity.isMine(address));
  };
}

/** The sample, with what the command line says in place of its own values. */
function overridden(sample: Sample, args: Arguments): Sample {
  const given = args.given.filter(({ name }) => name.startsWith("--"));
  const components = new Map(given.map(({ name, value }) => [name.slice(2).toLowerCase(), value]));
  const [size, current, unseen] = ["msgsize", "msgcur", "unseen"].map((name) => args.integer(name));
  return {
    ...sample,
    component: (name) => components.get(name) ?? sample.component(name),
    number: args.integer("msgnum") ?? sample.number,
    current: current === undefined ? sample.current : current !== 0,
    unseen: unseen === undefined ? sample.unseen : unseen !== 0,
    size: size === undefined ? sample.size : () => size,
  };
}

export const fmttest = defineCommand({
  summary: "Try a format on messages, addresses, dates or plain text.",
  usage: "[+folder] [msgs | strings]",
  worksWithoutProfile: true,
  componentSwitches: "give a component this value",
  switches: {
    ...FORMAT_SWITCHES,
    address: { help: "the arguments are address lists; each address is {text}, with any {error}" },
    raw: { help: "each argument is {text}" },
    date: { help: "each argument is a date in {text}" },
    message: { help: "the arguments are messages (the default)" },
    file: { negatable: true, help: "the messages are named by their files" },
    dupaddrs: { negatable: true, help: "let formataddr add an address twice (the default)" },
    ccme: { negatable: true, help: "with -nodupaddrs, keep your own address" },
    outsize: { argument: "columns", help: "cut the output here: a number, max or width" },
    width: { argument: "columns", help: "the value of %(width)" },
    msgnum: { argument: "number", help: "the value of %(msg)" },
    msgcur: { argument: "flag", help: "the value of %(cur)" },
    msgsize: { argument: "size", help: "the value of %(size)" },
    unseen: { argument: "flag", help: "the value of %(unseen)" },
    dump: { negatable: true, help: "list the format's instructions first" },
    trace: { negatable: true, help: "show each instruction as it runs, and what it changes" },
  },
  async run(context, args) {
    const { store, out, pacer } = context;
    const mode = args.last("address", "raw", "date", "message")?.name ?? "message";
    const hasSamples = args.operands.length > 0;
    if (!hasSamples && !args.flag("dump"))
      throw new UserError("usage: [switches] [+folder] msgs | strings...");
    const choice = formatChoice(args) ?? DEFAULT_FORMATS[mode];
    if (!choice) throw new UserError("You must specify a format with -form or -format when using -raw");
    const { format } = loadFormat(store, choice);
    const host = formatHost(store);
    const limit = outputLimit(context, args, mode);
    const width = args.integer("width") ?? limit;
    const keepsAddress =
      args.flag("dupaddrs") === false
        ? duplicateFilter(context, host, args.flag("ccme") === true)
        : undefined;

    if (args.flag("dump")) {
      out.write(`Instruction dump of format string: \n${format.text}\n`);
      out.write(new Disassembler(format, host).listing());
    }
    let lastStep: TraceStep | undefined;
    let done = 0;
    for (const sample of hasSamples ? samples(context, args, mode, format) : []) {
      const input = { ...overridden(sample, args), width, limit, keepsAddress };
      if (args.flag("trace")) {
        const steps = traceFormat(format, host, input);
        out.write(traceText(steps, lastStep));
        lastStep = steps.at(-1);
        out.write(forTerminal(endedLine(lastStep?.output ?? "")));
      } else {
        out.write(forTerminal(endedLine(runFormat(format, host, input))));
      }
      done++;
      if (pacer.due) await pacer.pause({ label: "Formatting", done });
    }
  },
});
