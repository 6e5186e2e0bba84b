import { Cancelled, UserError } from "../../base/errors.ts";
import { addAttachments } from "../../compose/draft/attachments.ts";
import { withField } from "../../compose/draft/draft-text.ts";
import { saveEnclosure } from "../../compose/draft/enclosures.ts";
import { identitiesOf } from "../../compose/draft/identity.ts";
import { invitationIn } from "../../compose/template/invitation.ts";
import { ANSWERS, type Answer, replyCalendar } from "../../compose/template/itip.ts";
import { toCrlf } from "../../text/line-ends.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { chooseAuthor } from "./author.ts";
import { chooseAnswered, composeReply, REPLY_SWITCHES, replyStart } from "./reply.ts";

const ANSWER_NAMES = Object.keys(ANSWERS) as Answer[];

async function chooseAnswer(context: CommandContext, args: Arguments): Promise<Answer> {
  const given = args.last(...ANSWER_NAMES);
  if (given) return given.name as Answer;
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
    const answered = chooseAnswered(context, args);
    const { original, selection } = answered;
    const { calendar, title, organizer, invited } = await invitationIn(context, original.message);
    const answer = await chooseAnswer(context, args);
    const addressed = chooseAuthor(context, args, selection?.folder, original.header);
    const identity =
      (args.flag("from") ? addressed.identity : (invited ?? addressed.identity)) ?? identitiesOf(store)[0];
    const author = { identity, writtenTo: invited?.address };

    let start = await replyStart(
      context,
      args,
      original,
      author,
      args.flag("group") ? undefined : organizer && [organizer],
    );
    if (title) start = withField(start, "Subject", `${ANSWERS[answer].word}: ${title}`);
    const reply = toCrlf(replyCalendar(calendar, (invited ?? identity).address, answer));
    start = addAttachments(start, [saveEnclosure(store, "reply.ics", Buffer.from(reply))]);
    return composeReply(context, args, answered, author, start);
  },
});
