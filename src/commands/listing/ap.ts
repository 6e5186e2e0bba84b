import { UserError } from "../../base/errors.ts";
import { parseAddresses } from "../../header/address-parser.ts";
import { defineCommand } from "../core/command.ts";
import { PRINTER_SWITCHES, textPrinter } from "./text-printer.ts";

const DEFAULT_FORMAT = "%<{error}%{error}: %{text}%|%(proper{text})%>";

export const ap = defineCommand({
  summary: "Show how addresses are understood.",
  usage: "addrs ...",
  completes: [],
  worksWithoutProfile: true,
  switches: {
    ...PRINTER_SWITCHES,
    normalize: { negatable: true, ignored: true, help: "host names are never looked up" },
  },
  async run(context, args) {
    const lists = args.operands;
    if (lists.length === 0) throw new UserError("usage: ap [switches] addrs ...");
    const print = textPrinter(context, args, DEFAULT_FORMAT);
    const addresses = lists.flatMap((list) => parseAddresses(list));
    for (const { text, error } of addresses) print(text, error);
    return addresses.some(({ error }) => error) ? 1 : 0;
  },
});
