import { buffer } from "node:stream/consumers";
import { UserError } from "../../base/errors.ts";
import { HEADER_ENCODINGS, type HeaderEncoding } from "../../compose/mhbuild/header.ts";
import { buildMime, buildMimeDraft, type MhbuildOptions } from "../../compose/mhbuild/mhbuild.ts";
import { MAX_LINE } from "../../mime/write/encode-fields.ts";
import { switchWords } from "../../profile/switches.ts";
import { safeLine } from "../../text/safe.ts";
import { Arguments, parseArguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";

const LISTING_SWITCHES = ["headers", "realsize", "verbose", "disposition"];

function headerEncodingOf(args: Arguments): HeaderEncoding {
  const typed = args.last("headerencoding", "autoheaderencoding")?.value?.toLowerCase() ?? "auto";
  const encoding = HEADER_ENCODINGS.find((name) => name.startsWith(typed) || typed.startsWith(name));
  if (!encoding)
    throw new UserError(`bad argument -headerencoding ${typed}: expected base64, quoted or utf-8`);
  return encoding;
}

function optionsOf(args: Arguments): MhbuildOptions {
  const maxUnencoded = args.integer("maxunencoded");
  if (maxUnencoded !== undefined && (maxUnencoded < 1 || maxUnencoded > MAX_LINE)) {
    throw new UserError(`bad argument -maxunencoded ${maxUnencoded}: expected 1 to ${MAX_LINE}`);
  }
  return {
    auto: args.flag("auto"),
    directives: args.flag("directives"),
    headerOnly: args.flag("dist"),
    headerEncoding: headerEncodingOf(args),
    addsContentIds: args.flag("contentid"),
    rfc934Mode: args.flag("rfc934mode"),
    maxUnencoded,
  };
}

async function listParts(context: CommandContext, args: Arguments, path: string): Promise<void> {
  const { mhlist } = await import("../reading/mhlist.ts");
  const words = args.given.filter(({ name }) => LISTING_SWITCHES.includes(name)).flatMap(switchWords);
  await mhlist.run(context, parseArguments(mhlist, [...words, "-file", path], new Arguments("mhlist")));
}

export const mhbuild = defineCommand({
  summary:
    "Turn a draft with # directives into a MIME message. With - it reads standard input, and prints the result.",
  usage: "file",
  completes: "file",
  takesDash: true,
  switches: {
    auto: { negatable: true, help: "leave a draft that is MIME already alone, and obey no directives" },
    directives: { negatable: true, help: "obey lines that start with # (the default)" },
    list: { negatable: true, help: "list the parts of the result" },
    headers: { negatable: true, help: "in that list, print the line of column names (the default)" },
    realsize: { negatable: true, help: "in that list, give sizes after decoding (the default)" },
    disposition: { negatable: true, help: "in that list, give each part's disposition" },
    verbose: { negatable: true, help: "print each command that is run, and list each type's parameters" },
    rfc934mode: { negatable: true, help: "make a digest that programs without MIME can burst" },
    contentid: { negatable: true, help: "give each part a Content-ID (the default)" },
    headerencoding: {
      argument: "encoding",
      completes: ["base64", "quoted", "utf-8"],
      help: "encode the header as base64 or quoted, or leave it as utf-8",
    },
    autoheaderencoding: { shortest: 5, help: "choose the header's encoding (the default)" },
    maxunencoded: {
      argument: "columns",
      help: "encode text that has a longer line than this; 78 by default",
    },
    dist: { shortest: 4, help: "only encode the header, for a draft from dist" },
    check: { negatable: true, shortest: 2, ignored: true, help: "Content-MD5 is obsolete" },
  },
  async run(context, args) {
    const [path, another] = args.operands;
    if (path === undefined) throw new UserError("need to specify a mhbuild composition file");
    if (another !== undefined) throw new UserError("only one composition file allowed");
    const options = optionsOf(args);
    if (path === "-") {
      context.out.write(await buildMime(context, "(stdin)", await buffer(context.input()), options));
      return;
    }
    const onCommand = (type: string, line: string): void =>
      context.out.write(`${safeLine(`composing content ${type} from command ${line}`)}\n`);
    await buildMimeDraft(context, path, args.flag("verbose") ? { ...options, onCommand } : options);
    if (args.flag("list")) await listParts(context, args, path);
  },
});
