import { Disassembler } from "../../format/dump.ts";
import { formatHost } from "../../store/formats.ts";
import { defineCommand } from "../core/command.ts";
import { DEFAULT_SCAN_FORMAT, FORMAT_SWITCHES, formatChoice, loadFormat } from "./format-choice.ts";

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
