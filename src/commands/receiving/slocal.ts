import { readFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join, resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { attempt, UserError } from "../../base/errors.ts";
import { localDateText } from "../../header/date.ts";
import { Header } from "../../header/fields.ts";
import { perform, type RuleInput } from "../../mail/rules/actions.ts";
import { fieldText, followRules, returnPathOf } from "../../mail/rules/follow.ts";
import { shownCommand } from "../../mail/rules/pipe.ts";
import { type Rule, readRules } from "../../mail/rules/rule-file.ts";
import { unlessSeen } from "../../mail/rules/seen-ids.ts";
import { Region } from "../../mime/region.ts";
import { deliverOne } from "../../store/delivery.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { systemSpool } from "../../store/maildrop.ts";
import { safeLine } from "../../text/safe.ts";
import type { Arguments } from "../core/arguments.ts";
import { type Command, defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { type InputMessage, splitInput, withFromLine } from "./input-message.ts";

const ROOT = 0;

function targetOf(store: MailStore, rule: Rule, { message, envelope }: RuleInput): string {
  const { action, argument } = rule;
  if (action === "mbox" || action === "mmdf") return `file "${argument}" (${action} style)`;
  if (action === "folder") return `folder "${argument}"`;
  return `pipe "${shownCommand(store, rule, message, envelope)}"`;
}

/** The delivery of one message. */
class LocalDelivery {
  readonly rulesPath: string;
  readonly header: Header;
  readonly date = localDateText();
  private readonly subject: RuleInput;
  private readonly isDry: boolean;

  constructor(
    private readonly context: CommandContext,
    private readonly args: Arguments,
    { fromLine, content: given }: InputMessage,
  ) {
    const { store } = context;
    // As in nmh, this field takes the place of the mail server's line.
    const content = fromLine ? Buffer.concat([Buffer.from(`Delivery-Date: ${this.date}\n`), given]) : given;
    this.rulesPath = resolve(store.home, store.expandHome(args.text("maildelivery") ?? ".maildelivery"));
    this.header = new Header(content);
    this.isDry = args.flag("dryrun") ?? false;
    this.subject = {
      message: Region.holding("standard input", content),
      forMbox: Region.holding("standard input", withFromLine({ fromLine, content })),
      envelope: {
        sender: args.text("sender") ?? fromLine?.split(/\s+/)[1] ?? returnPathOf(this.header),
        address: args.text("addr") ?? args.text("user") ?? userInfo().username,
        info: args.text("info") ?? "",
      },
      async fileIn(folder) {
        await deliverOne(context, { folder, content: [content] });
      },
    };
  }

  tell(line: string): void {
    if (this.isDry || this.args.flag("verbose")) this.context.out.write(`${safeLine(line)}\n`);
  }

  async run(): Promise<void> {
    const { store } = this.context;
    this.debug(
      Object.entries(this.subject.envelope)
        .map(([name, value]) => `${name}="${value}"`)
        .join(" "),
    );
    if (await this.follow(this.rulesPath)) return;
    if (store.siteDirectory && (await this.follow(join(store.siteDirectory, "maildelivery"), ROOT))) return;
    this.tell("(delivering to standard mail spool)");
    const argument = this.args.text("mailbox") ?? systemSpool(store, userInfo().username, store.home);
    const failure = await this.act({
      location: "the mail drop",
      field: "*",
      pattern: "",
      action: "mbox",
      result: "A",
      argument,
    });
    if (failure) throw new UserError(failure);
  }

  private debug(line: string): void {
    if (this.args.flag("debug")) this.context.warn(safeLine(line));
  }

  private async follow(path: string, owner?: number): Promise<boolean> {
    const { rules = [], problems = [] } = readRules(path, owner) ?? {};
    this.debug(`${path}: ${rules.length} rules`);
    for (const problem of problems) this.context.warn(problem);
    return followRules(rules, this.header, this.subject.envelope, async (rule) => {
      this.debug(
        `${rule.location} applies: ${rule.field} "${rule.pattern}" ${rule.action} ${rule.result} "${rule.argument}"`,
      );
      return (await this.act(rule)) === undefined;
    });
  }

  private async act(rule: Rule): Promise<string | undefined> {
    const destroys = rule.action === "destroy";
    if (this.isDry) {
      this.tell(
        `${rule.location}: would ${destroys ? "destroy it" : `deliver to ${targetOf(this.context.store, rule, this.subject)}`}`,
      );
      return undefined;
    }
    const failure = await perform(this.context, rule, this.subject);
    if (!destroys)
      this.tell(
        `delivering to ${targetOf(this.context.store, rule, this.subject)}, ${failure ? `failed: ${failure}` : "success."}`,
      );
    return failure;
  }
}

export const slocal: Command = defineCommand({
  summary: "Deliver the message on standard input by the rules of ~/.maildelivery.",
  usage: "",
  completes: [],
  switches: {
    addr: { argument: "address", help: "the address that the message was delivered to" },
    user: { argument: "name", help: "the user that it is for, who must be the one running slocal" },
    file: { argument: "file", completes: "file", help: "read the message from this file" },
    sender: { argument: "address", help: "the sender, in place of the one on the From line" },
    mailbox: { argument: "file", completes: "file", help: "the mail drop, for mail that no rule delivers" },
    info: { argument: "data", help: "what $(info) stands for in a command" },
    maildelivery: { argument: "file", completes: "file", help: "read the rules from this file" },
    verbose: { negatable: true, help: "say what is done" },
    suppressdup: { negatable: true, help: "drop a message whose Message-ID has been delivered before" },
    debug: { help: "say on standard error which rules apply" },
    dryrun: { shortest: 2, help: "say what would be done if every action succeeded, and do nothing" },
  },
  worksWithoutProfile: true,
  async run(context, args) {
    const { username } = userInfo();
    const user = args.text("user") ?? username;
    if (user !== username)
      throw new UserError(`-user ${user}: slocal delivers only for ${username}, who runs it`);
    if (args.operands.length > 0)
      throw new UserError(`only switch arguments are supported: ${args.operands[0]}`);
    const file = args.text("file");
    const input = splitInput(
      file
        ? attempt(`read ${file}`, () => readFileSync(context.store.expandHome(file)))
        : await buffer(context.input()),
    );
    if (input.content.length === 0) return context.warn("empty file");

    const delivery = new LocalDelivery(context, args, input);
    const id = args.flag("suppressdup") && fieldText(delivery.header, "message-id");
    if (!id) return delivery.run();
    const record = {
      directory: `${delivery.rulesPath}.ids`,
      id,
      date: delivery.date,
      notes: !args.flag("dryrun"),
    };
    const earlier = await unlessSeen(context, record, () => delivery.run());
    if (earlier === undefined) return;
    delivery.tell(`Message-ID: ${id}`);
    delivery.tell(`            already received on ${earlier}`);
  },
});
