// Sending from the reader: the message goes into the queue, and the keys go on.
import { UserError } from "../../base/errors.ts";
import type { Draft } from "../../compose/draft/draft.ts";
import { cancel } from "../../compose/queue/deliver.ts";
import { describeScheduled } from "../../compose/queue/enqueue.ts";
import { sendTimeOf } from "../../compose/queue/send-time.ts";
import { describeRecipients } from "../../compose/send/post.ts";
import { postproc } from "../../compose/send/programs.ts";
import type { SendSwitches } from "../../compose/send/switches.ts";
import { sendDelayMs } from "../../profile/durations.ts";
import type { ReaderContext } from "../context.ts";
import { setOpenDraft } from "./open-drafts.ts";
import { queueService } from "./queue-service.ts";

/** Queues a draft, and returns what to tell the user. */
export async function sendDraft(
  context: ReaderContext,
  draft: Draft,
  switches: SendSwitches,
): Promise<string> {
  const { reader, host, store } = context;
  if (reader.draftsInEditors.some(({ path }) => path === draft.path))
    throw new UserError("the draft is still in the editor");
  // A postproc may need the terminal, and -snoop is for watching.
  if (postproc(store) || switches.flag("snoop")) {
    const { text } = await draft.post(context, switches);
    setOpenDraft(reader, draft.path);
    return text;
  }
  const sendAt = sendTimeOf(switches);
  const delayMs = sendAt ? undefined : sendDelayMs(store.profile);
  const entry = await draft.enqueue(context, switches, { sendAt, delayMs, asksForLogin: true });
  setOpenDraft(reader, draft.path);
  if (sendAt || delayMs) {
    // The step stays after the mail has gone, so that a late `u` says so and undoes nothing else.
    reader.undoSteps.push({
      summary: { verb: "Sending", messages: entry.label },
      async revert(later) {
        await context.view.reviewDraft(await cancel(later, entry));
        return undefined;
      },
    });
  }
  const recipients = describeRecipients(entry.record.submissions.flat());
  const wait = delayMs ? ` in ${store.profile.get("Send-Delay")}.` : "…";
  const notice = sendAt ? describeScheduled(sendAt) : `Sending to ${recipients}${wait}`;
  queueService(reader, host).added(entry, notice);
  return notice;
}
