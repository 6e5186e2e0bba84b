import { UserError } from "../../base/errors.ts";
import { append } from "../../net/imap/mailboxes.ts";
import { orRefusal, Refusal } from "../../net/imap/refusal.ts";
import { annotationsIn, withoutFields } from "../../store/annotate.ts";
import { readHead } from "../../store/message.ts";
import { toCrlf } from "../../text/line-ends.ts";
import { REPLIED } from "../survey/folder.ts";
import { sendingNames } from "../survey/sending-names.ts";
import type { Doing, StepWith } from "./doing.ts";

async function uploadOne(doing: Doing, step: StepWith<"file">): Promise<void> {
  const { context, client, server, choices } = doing.run;
  const { mirror, note, key } = step.file;
  const refusal = (reason: string) => new UserError(`message ${note.number} of +${mirror.folder}: ${reason}`);
  const earlierReason = choices.refusedUploads?.get(key);
  if (earlierReason) throw refusal(earlierReason);
  const folder = context.store.folder(`+${mirror.folder}`);
  if (!doing.stillHas(step, folder, step.file)) return;
  const message = folder.message(note.number);
  const bytes = message.readAll();
  const arrived = new Date(message.stat().modifiedMs);
  const names = mirror.role === "sent" ? sendingNames(readHead(message).header) : undefined;
  if (!doing.stillHas(step, folder, step.file)) return;

  const fromUid = server.nextUid(mirror.mailbox);
  const entry = doing.entryFor(step, mirror, { sent: names && { names, isUploaded: true } });
  doing.ledger.put([{ ...entry, pending: { step: "upload", fromUid } }]);
  // The flag stands for the annotation, which would otherwise outlast it.
  const content = toCrlf(withoutFields(bytes, annotationsIn(bytes, REPLIED)));
  const copy = await orRefusal(append(client, mirror.mailbox, { content, flags: step.flags, arrived }));
  if (copy instanceof Refusal) {
    choices.refusedUploads?.set(key, copy.message);
    throw refusal(copy.message);
  }
  doing.ledger.put([copy ? { ...entry, copy } : { ...entry, pending: { step: "uploaded", fromUid } }]);
  doing.complete([step]);
}

export async function upload(doing: Doing): Promise<void> {
  const steps = doing.remainingWith(["file"], ({ action }) => action === "upload");
  for (const [done, step] of steps.entries()) {
    await doing.run.context.pacer.pause({ label: "Uploading", done, total: steps.length });
    await doing.attempt([step], () => uploadOne(doing, step));
  }
}
