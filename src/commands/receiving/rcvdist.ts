import { buffer } from "node:stream/consumers";
import { UserError } from "../../base/errors.ts";
import { DraftText } from "../../compose/draft/draft-text.ts";
import { postDraft } from "../../compose/send/post.ts";
import { SEND_SWITCHES, sendSwitches } from "../../compose/send/switches.ts";
import { DEFAULT_WIDTH, fillTemplate, readTemplate } from "../../compose/template/template.ts";
import { Header } from "../../header/fields.ts";
import { TRANSPORT_SWITCHES } from "../../net/smtp/settings.ts";
import { safeText } from "../../text/safe.ts";
import { type Command, defineCommand } from "../core/command.ts";
import { splitInput } from "./input-message.ts";

const { alias, filter, format, messageid, mime, msgid, verbose, watch, width } = SEND_SWITCHES;

export const rcvdist: Command = defineCommand({
  summary: "Send the message on standard input on, unchanged, to more people.",
  usage: "address ...",
  completes: [],
  switches: {
    form: { argument: "formfile", completes: "format", help: "make the Resent- fields with this format" },
    ...TRANSPORT_SWITCHES,
    ...{ alias, filter, format, messageid, mime, msgid, verbose, watch, width },
  },
  async run(context, args) {
    const { store } = context;
    if (args.operands.length === 0)
      throw new UserError("usage: rcvdist [switches] [switches for postproc] address ...");
    const form = args.text("form") ?? "rcvdistcomps";
    const template = readTemplate(store, form);
    const { content } = splitInput(await buffer(context.input()));
    if (content.length === 0) throw new UserError("there is no message on standard input");
    const fields = fillTemplate(store, template, {
      header: new Header(content),
      components: { addresses: args.operands.join(", ") },
      width: args.integer("width") ?? DEFAULT_WIDTH,
      number: 0,
    });
    const switches = sendSwitches(store);
    switches.given.push(...args.given.filter(({ name }) => name !== "form"));
    const report = await postDraft(context, new DraftText(form, Buffer.from(fields)), switches, {
      redistributed: content,
    });
    if (report.isVerbose) context.out.write(`${safeText(report.text)}\n`);
  },
});
