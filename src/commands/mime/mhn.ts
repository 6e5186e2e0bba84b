import { UserError } from "../../base/errors.ts";
import { switchWords } from "../../profile/switches.ts";
import { Arguments, parseArguments } from "../core/arguments.ts";
import { type Command, defineCommand } from "../core/command.ts";
import { mhlist } from "../reading/mhlist.ts";
import { mhshow } from "../reading/mhshow.ts";
import { mhstore } from "../reading/mhstore.ts";
import { mhbuild } from "./mhbuild.ts";

/** The command that took over each of mhn's jobs, in the order in which it does them. */
const SUCCESSORS = { list: mhlist, store: mhstore, show: mhshow };

function argumentsOfSuccessor(
  name: string,
  command: Command,
  args: Arguments,
  operands: string[],
): Arguments {
  const words = args.given.filter((given) => given.name in command.switches).flatMap(switchWords);
  return parseArguments(command, [...words, ...operands], new Arguments(name));
}

export const mhn = defineCommand({
  summary: "The old name of mhshow, mhlist, mhstore and mhbuild.",
  usage: "[+folder] [msgs]",
  switches: {
    list: { negatable: true, help: "list the parts, as mhlist does" },
    show: { negatable: true, help: "show the message, as mhshow does (the default)" },
    store: { negatable: true, help: "save the parts, as mhstore does" },
    build: {
      argument: "file",
      completes: "file",
      takesDash: true,
      help: "build this draft, as mhbuild does",
    },
    auto: { negatable: true, help: "with -store, use the names that the sender gave" },
    headers: { negatable: true, help: "with -list, print the line of column names (the default)" },
    realsize: { negatable: true, help: "with -list, give sizes after decoding (the default)" },
    verbose: { negatable: true, help: "say more" },
    file: { argument: "file", completes: "file", takesDash: true, help: "take the message from this file" },
    form: { argument: "formfile", completes: "format", help: "with -show, the mhl filter for the header" },
    part: { argument: "number", help: "only this part; may be repeated" },
    type: { argument: "content", help: "only parts of this type; may be repeated" },
    rfc934mode: { negatable: true, help: "with -build, make a digest that programs without MIME can burst" },
    pause: { negatable: true, shortest: 3, ignored: true, help: "the pager decides" },
    serialonly: { negatable: true, ignored: true, help: "parts are always shown in turn" },
  },
  async run(context, args) {
    const draft = args.text("build");
    if (draft !== undefined) {
      if (args.operands.length > 0) throw new UserError("cannot specify msg and file at same time!");
      return (await mhbuild.run(context, argumentsOfSuccessor("mhbuild", mhbuild, args, [draft]))) ?? 0;
    }
    const asked = (["list", "store", "show"] as const).filter((job) => args.flag(job));
    let status = 0;
    for (const job of asked.length > 0 ? asked : (["show"] as const)) {
      const command = SUCCESSORS[job];
      status ||=
        (await command.run(context, argumentsOfSuccessor(`mh${job}`, command, args, args.operands))) ?? 0;
    }
    return status;
  },
});
