import { resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { UserError } from "../../base/errors.ts";
import { appendToPackedFile } from "../../mail/packed/append.ts";
import { Region } from "../../mime/region.ts";
import { type Command, defineCommand } from "../core/command.ts";
import { splitInput, withFromLine } from "./input-message.ts";
import { PACKING_SWITCHES, packedFormatOf } from "./packf.ts";

export const rcvpack: Command = defineCommand({
  summary: "Append the message on standard input to an mbox or MMDF file.",
  usage: "file",
  completes: "file",
  switches: PACKING_SWITCHES,
  worksWithoutProfile: true,
  async run(context, args) {
    const [file, another] = args.operands;
    if (file === undefined) throw new UserError("usage: rcvpack [switches] file");
    if (another !== undefined) throw new UserError("only one file at a time!");
    const input = splitInput(await buffer(context.input()));
    if (input.content.length === 0) return context.warn("empty file");
    await appendToPackedFile(context, {
      path: resolve(context.store.expandHome(file)),
      format: packedFormatOf(args),
      messages: [Region.holding("standard input", withFromLine(input))],
    });
  },
});
