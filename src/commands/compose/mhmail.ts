import { buffer } from "node:stream/consumers";
import { UserError } from "../../base/errors.ts";
import { switchWords } from "../../profile/switches.ts";
import { User } from "../../store/user.ts";
import { commandLineOf } from "../../system/command-line.ts";
import { runOnTerminal } from "../../system/programs.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand, type Switch } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { runCommand } from "../core/run.ts";
import { send } from "./send.ts";
import { fieldLine, resendImmediately, sendImmediately } from "./send-immediately.ts";

const OWN_SWITCHES: Record<string, Switch> = {
  to: { help: "the addresses that follow go in To, as the first ones do" },
  cc: { help: "the addresses that follow go in Cc" },
  from: { argument: "address", help: "the sender, in place of your own mailbox" },
  subject: { argument: "text", help: "the subject" },
  body: { argument: "text", help: "the text, in place of standard input" },
  attach: { argument: "file", completes: "file", help: "attach this file; may be repeated" },
  headerfield: { argument: "name:value", help: "add this field; may be repeated" },
  resent: { help: "the input is a whole message, to send on as dist does" },
  send: { negatable: true, help: "send it (the default); -nosend prints the draft" },
  profile: { ignored: true, help: "the profile's send line and aliases always apply" },
};

/** They need four letters here, so that `-f`, `-t` and `-c` stay mhmail's own. `-at` stays `-attach`. */
const SEND_SWITCHES = Object.fromEntries(
  Object.entries(send.switches)
    .filter(([name]) => !/^(draft|at$)/.test(name) && !(name in OWN_SWITCHES))
    .map(([name, declared]) => [name, { ...declared, shortest: Math.max(4, declared.shortest ?? 0) }]),
);

function addressesFor(args: Arguments, field: "to" | "cc"): string {
  const fieldAt = (index: number): string =>
    args.given.findLast(({ name, operandsBefore = 0 }) => /^(to|cc)$/.test(name) && operandsBefore <= index)
      ?.name ?? "to";
  return args.operands.filter((_, index) => fieldAt(index) === field).join(", ");
}

function headerOf({ store }: CommandContext, args: Arguments): string {
  const to = addressesFor(args, "to");
  if (!to) throw new UserError("usage: mhmail [-to] addrs ... [switches]");
  const prefix = args.flag("resent") ? "Resent-" : "";
  const added = args.texts("headerfield").map((field) => {
    const [, name, value] = /^([!-9;-~]+):(.*)$/s.exec(field) ?? [];
    if (!name) throw new UserError(`bad argument -headerfield ${field}: expected name:value`);
    return fieldLine(name, value);
  });
  return [
    fieldLine(`${prefix}To`, to),
    fieldLine(`${prefix}Cc`, addressesFor(args, "cc")),
    fieldLine(`${prefix}Subject`, args.text("subject")),
    fieldLine(`${prefix}From`, args.text("from") ?? new User(store).mailbox),
    ...added,
    ...args.texts("attach").map((path) => fieldLine("Attach", path)),
  ].join("");
}

async function bodyOf(context: CommandContext, args: Arguments): Promise<Buffer> {
  const text = args.text("body");
  if (text !== undefined) return Buffer.from(`${text}\n`);
  const input = await buffer(context.input());
  if (input.length === 0) throw new UserError("empty message not sent, use -body '' to force.");
  return input;
}

async function runInc(context: CommandContext): Promise<number> {
  const incproc = context.store.profile.program("incproc", "inc");
  if (incproc) return (await runOnTerminal(context, commandLineOf(incproc))).status;
  return runCommand(context, "inc", (await import("../receiving/inc.ts")).inc, []);
}

export const mhmail = defineCommand({
  summary: "Send standard input as a message, with no questions. With no arguments, run inc.",
  usage: "[addrs ...]",
  completes: "address",
  worksWithoutProfile: true,
  switches: { ...OWN_SWITCHES, ...SEND_SWITCHES },
  async run(context, args) {
    if (args.operands.length === 0 && args.given.length === args.defaults) return runInc(context);
    const header = headerOf(context, args);
    const body = await bodyOf(context, args);
    const isResent = args.flag("resent");
    const draft = Buffer.concat([Buffer.from(isResent ? header : `${header}\n`), body]);
    if (args.flag("send") === false) {
      context.out.write(draft);
      return 0;
    }
    const words = args.given.filter(({ name }) => name in SEND_SWITCHES).flatMap(switchWords);
    return isResent
      ? resendImmediately(context, header, body, words)
      : sendImmediately(context, draft, words);
  },
});
