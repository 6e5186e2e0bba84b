import { Disassembler } from "../../format/dump.ts";
import { DEFAULT_SCAN_FORMAT, loadFormat } from "../../mail/rows/format-choice.ts";
import { formatHost } from "../../store/formats.ts";
import { defineCommand } from "../core/command.ts";
import { FORMAT_SWITCHES, formatChoice } from "../core/format-switches.ts";

export const fmtdump = defineCommand({
  summary: "List the instructions that a format compiles to.",
  usage: "",
  worksWithoutProfile: true,
  switches: FORMAT_SWITCHES,
  async run({ store, out }, args) {
    const { format } = loadFormat(store, formatChoice(args) ?? DEFAULT_SCAN_FORMAT);
    out.write(new Disassembler(format, formatHost(store), "fmtdump").listing());
  },
});
