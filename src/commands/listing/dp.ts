import { UserError } from "../../base/errors.ts";
import { defineCommand } from "../core/command.ts";
import { PRINTER_SWITCHES, textPrinter } from "./text-printer.ts";

const DEFAULT_FORMAT = "%<(nodate{text})error: %{text}%|%(pretty{text})%>";

export const dp = defineCommand({
  summary: "Show how dates are understood.",
  usage: "dates ...",
  completes: [],
  worksWithoutProfile: true,
  switches: PRINTER_SWITCHES,
  async run(context, args) {
    const dates = args.operands;
    if (dates.length === 0) throw new UserError("usage: dp [switches] dates ...");
    const print = textPrinter(context, args, DEFAULT_FORMAT);
    for (const date of dates) print(date);
  },
});
