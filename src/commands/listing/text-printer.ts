import { UserError } from "../../base/errors.ts";
import { runFormat, UNLIMITED } from "../../format/machine.ts";
import { endedLine, forTerminal } from "../../format/output.ts";
import { loadFormat } from "../../mail/rows/format-choice.ts";
import { formatHost } from "../../store/formats.ts";
import type { Arguments } from "../core/arguments.ts";
import type { Switch } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { FORMAT_SWITCHES, formatChoice } from "../core/format-switches.ts";
import { textSample } from "./fmttest-inputs.ts";

export const PRINTER_SWITCHES = {
  ...FORMAT_SWITCHES,
  width: { argument: "columns", help: "cut lines at this width; 0 for no limit" },
} satisfies Record<string, Switch>;

/** The columns at the terminal's right edge that nmh's ap and dp leave free. */
const MARGIN = 2;

/** Gives a function that prints one line through the chosen format, with `{text}` and `{error}` set. */
export function textPrinter(
  { store, out }: CommandContext,
  args: Arguments,
  defaultFormat: string,
): (text: string, error?: string) => void {
  const { format } = loadFormat(store, formatChoice(args) ?? { format: defaultFormat });
  const host = formatHost(store);
  const given = args.integer("width") ?? out.columns - MARGIN;
  if (given < 0) throw new UserError(`bad argument -width ${given}: expected 0 or more`);
  const width = given || UNLIMITED;
  return (text, error) => {
    const input = { ...textSample(text, error), width, limit: width };
    out.write(forTerminal(endedLine(runFormat(format, host, input))));
  };
}
