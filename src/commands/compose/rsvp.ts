import { Cancelled, UserError } from "../../base/errors.ts";
import { addAttachments } from "../../compose/draft/attachments.ts";
import { withField } from "../../compose/draft/draft-text.ts";
import { saveEnclosure } from "../../compose/draft/enclosures.ts";
import { identitiesOf } from "../../compose/draft/identity.ts";
import { invitationIn } from "../../compose/template/invitation.ts";
import { RSVP_ANSWERS, type RsvpAnswer, replyCalendar } from "../../compose/template/itip.ts";
import { toCrlf } from "../../text/line-ends.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseAuthor } from "./author.ts";
import { chooseReplyTarget, composeReply, fillReplyTemplate, REPLY_SWITCHES } from "./reply.ts";

const ANSWER_NAMES = Object.keys(RSVP_ANSWERS) as RsvpAnswer[];

async function chooseAnswer(context: CommandContext, args: Arguments): Promise<RsvpAnswer> {
  const given = args.last(...ANSWER_NAMES);
  if (given) return given.name as RsvpAnswer;
  if (!context.interactive) throw new UserError("one of -accept, -tentative and -decline is needed");
  for (;;) {
    const typed = (await context.ask("Type accept, tentative or decline, and Enter: "))?.trim().toLowerCase();
    if (!typed) throw new Cancelled();
    const answer = ANSWER_NAMES.find((name) => name.startsWith(typed));
    if (answer) return answer;
  }
}

export const rsvp = defineCommand({
  summary: "Answer an invitation, so that its organizer's calendar understands.",
  usage: "[+folder] [msg]",
  switches: {
    accept: { help: "say that you will come" },
    tentative: { help: "say that you may come" },
    decline: { help: "say that you will not come" },
    ...REPLY_SWITCHES,
  },
  async run(context, args) {
    const { store } = context;
    const target = await chooseReplyTarget(context, args);
    const { original, selection } = target;
    const { calendar, title, organizer, invited } = await invitationIn(context, original.message);
    const answer = await chooseAnswer(context, args);
    const addressed = chooseAuthor(context, args, selection?.folder, original.header);
    const identity =
      (args.flag("from") ? addressed.identity : (invited ?? addressed.identity)) ?? identitiesOf(store)[0];
    const author = { identity, writtenTo: invited?.address };

    let template = await fillReplyTemplate(
      context,
      args,
      original,
      author,
      args.flag("group") ? undefined : organizer && [organizer],
    );
    if (title) template = withField(template, "Subject", `${RSVP_ANSWERS[answer].word}: ${title}`);
    const reply = toCrlf(replyCalendar(calendar, (invited ?? identity).address, answer));
    template = addAttachments(template, [saveEnclosure(store, "reply.ics", Buffer.from(reply))]);
    return composeReply(context, args, target, author, template);
  },
});
