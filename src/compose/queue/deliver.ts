// Sending what waits in the queue, once, and taking it back.
import { existsSync } from "node:fs";
import { explainUnlessCancelled, UserError } from "../../base/errors.ts";
import { localDateText } from "../../header/date.ts";
import { transportSettings } from "../../net/smtp/settings.ts";
import { describeOutcome, SubmitFailure, submit } from "../../net/smtp/submit.ts";
import type { MailContext } from "../../store/context.ts";
import { detailsFromRecord } from "../draft/details.ts";
import { Draft } from "../draft/draft.ts";
import { addDraft } from "../draft/files.ts";
import { annotateOriginals } from "../draft/origin.ts";
import { DraftRecord, textFingerprint } from "../draft/record.ts";
import { fileFccCopies, hasCopy, warnOnFailure } from "../send/after-sending.ts";
import { describeSent, transportHooks } from "../send/post.ts";
import type { SendContext } from "../send/programs.ts";
import { sendSwitches, withSenderSwitches } from "../send/switches.ts";
import type { QueueEntry } from "./queue.ts";
import { unpackDraft } from "./saved-draft.ts";

/** The wait after a first failure. It doubles with each further one. */
const FIRST_RETRY_MS = 5000;
const LONGEST_RETRY_MS = 5 * 60_000;

/** `text` is for the user. */
export type Outcome =
  { kind: "sent" | "waiting" | "held"; text: string } | { kind: "refused"; text: string; draft: Draft };

/** The message as it is filed. It has a file of its own only if no recipient gets it in that form. */
function fccCopyOf(entry: QueueEntry): Buffer {
  return entry.readFile(entry.record.hasOwnCopy ? "copy" : "0");
}

/** Removes the draft's file, if a kill left it behind. */
async function removeSourceDraft(context: MailContext, entry: QueueEntry): Promise<void> {
  const { source, protection } = entry.record;
  if (!source) return;
  if (existsSync(source.path) && textFingerprint(source.path) === source.fingerprint) {
    const draft = await Draft.resume(context, source.path);
    draft.removeAfterSending(context.store, draft.text(), {
      ciphertext: protection === "encrypted" ? fccCopyOf(entry) : undefined,
    });
  }
  entry.update({ source: undefined });
}

async function restoreDraft(context: MailContext, entry: QueueEntry, reason: string): Promise<Draft> {
  const { store } = context;
  const { origin, protection } = entry.record;
  const isDecrypted = protection === "encrypted";
  const content = await unpackDraft(context, entry.readFile("draft"), isDecrypted);
  // A kill in the next steps may leave both the entry and a draft, so the entry must not be sent unasked.
  entry.update({ isHeld: true, reason });
  const path = addDraft(store, store.ensureFolder(`+${store.draftFolderName}`), { content, isDecrypted });
  if (origin) DraftRecord.create(store, path, origin);
  entry.remove();
  return Draft.resume(context, path);
}

function postpone(entry: QueueEntry, reason: string): void {
  const { failures } = entry.record;
  const retryAt = Date.now() + Math.min(FIRST_RETRY_MS * 2 ** failures, LONGEST_RETRY_MS);
  entry.update({ reason, retryAt, failures: failures + 1 });
}

/** Hands it to the recipients who lack it, and records each step before the next. Returns the transport's method. */
async function transmit(context: SendContext, entry: QueueEntry): Promise<string> {
  const { store } = context;
  const { sender, switches: typed } = entry.record;
  const switches = withSenderSwitches(store.profile, sendSwitches(store, typed), sender.address);
  const settings = transportSettings(store, switches);
  const pending = new Set(entry.pending);
  const submissions = entry.record.submissions.flatMap((all, index) => {
    const recipients = all.filter((address) => pending.has(address));
    return recipients.length > 0 ? { recipients, content: entry.readFile(`${index}`) } : [];
  });
  const hooks = {
    ...transportHooks(context, switches),
    onSubmitting: (recipients: readonly string[]) =>
      entry.update({ uncertain: [...recipients], reason: undefined }),
    onSubmitted: (recipients: readonly string[]) =>
      entry.update({ uncertain: [], delivered: [...entry.record.delivered, ...recipients] }),
  };
  context.pacer.report({ label: "Sending", done: 0 });
  await submit(store, settings, hooks, { sender, submissions });
  return settings.method;
}

async function afterFailure(context: MailContext, entry: QueueEntry, error: unknown): Promise<Outcome> {
  const failure = error instanceof SubmitFailure ? error : undefined;
  if (failure) {
    const delivered = [...new Set([...entry.record.delivered, ...failure.delivered])];
    entry.update({ delivered, uncertain: [...failure.uncertain] });
  }
  const { submissions, delivered, uncertain, number } = entry.record;
  const cause = explainUnlessCancelled(failure?.cause ?? error);
  if (uncertain.length === 0 && !failure?.isPermanent) {
    postpone(entry, cause);
    return { kind: "waiting", text: `${entry.label} waits in the queue: ${cause}` };
  }
  entry.update({ isHeld: true, reason: cause });
  if (delivered.length + uncertain.length > 0) {
    const outcome = describeOutcome(submissions.flat(), delivered, uncertain);
    return {
      kind: "held",
      text: `${entry.label}: ${cause}\n${outcome} It stays in the queue, as ${number}.`,
    };
  }
  const text = `${entry.label} was not sent: ${cause}`;
  try {
    return { kind: "refused", text, draft: await restoreDraft(context, entry, cause) };
  } catch (problem) {
    const advice = `"queue -cancel ${number}" makes it a draft again`;
    return { kind: "held", text: `${text}\n${advice} (${explainUnlessCancelled(problem)}).` };
  }
}

/** Files the copies and annotates. After a kill, it skips what was done already. Returns the folders. */
async function finish(context: MailContext, entry: QueueEntry): Promise<string[]> {
  const { origin, visibleRecipients, fcc, sentDate } = entry.record;
  const isRepeat = sentDate !== undefined;
  const date = sentDate ?? localDateText();
  entry.update({ sentDate: date, delivered: entry.record.submissions.flat() });
  const content = fccCopyOf(entry);
  for (const folder of fcc) {
    const isFiled = isRepeat && hasCopy(context.store, folder, content);
    if (isFiled || (await fileFccCopies(context, [folder], content)).length > 0)
      entry.update({ fcc: entry.record.fcc.filter((other) => other !== folder) });
  }
  if (origin?.annotation) {
    await warnOnFailure(context, "the original was not annotated", async () => {
      const found = (await detailsFromRecord(context, origin)).origin;
      if (found) await annotateOriginals(context, found, visibleRecipients, { date, isRepeat });
    });
  }
  const unfiled = entry.record.fcc;
  // The queue may have the only copy.
  if (unfiled.length > 0) postpone(entry, `no copy could be filed in ${unfiled.join(", ")}`);
  else entry.remove();
  return fcc.filter((folder) => !unfiled.includes(folder));
}

/**
 * Tries to send an entry. With `resends`, also one that is held or may have been sent already.
 * Undefined if there was nothing to do, as when another process has the entry.
 */
export async function deliver(
  context: SendContext,
  entry: QueueEntry,
  { resends = false } = {},
): Promise<Outcome | undefined> {
  const outcome = await entry.claim(async (): Promise<Outcome | undefined> => {
    if (entry.needsUser && !resends) return undefined;
    await removeSourceDraft(context, entry);
    entry.update({ isHeld: undefined, uncertain: [], sendAt: undefined, delay: undefined });
    let method: string | undefined;
    try {
      if (entry.pending.length > 0) method = await transmit(context, entry);
    } catch (error) {
      return afterFailure(context, entry, error);
    }
    const { submissions, protection } = entry.record;
    const folders = await finish(context, entry);
    return { kind: "sent", text: describeSent(method, submissions.flat(), protection, folders) };
  });
  return typeof outcome === "string" ? undefined : outcome;
}

/** Takes an entry out of the queue, and makes it a draft again. */
export async function cancel(context: MailContext, entry: QueueEntry): Promise<Draft> {
  const draft = await entry.claim(async () => {
    await removeSourceDraft(context, entry);
    // The user asked for this, so gpg may ask for the passphrase.
    return restoreDraft(
      { ...context, interactive: true },
      entry,
      entry.record.reason ?? "it was cancelled, and may be a draft too",
    );
  });
  if (draft === "busy") throw new UserError(`too late: ${entry.label} is being sent`);
  if (draft === "gone") throw new UserError(`too late: ${entry.label} has left the queue`);
  const { submissions, delivered, uncertain } = entry.record;
  if (delivered.length + uncertain.length > 0)
    context.warn(describeOutcome(submissions.flat(), delivered, uncertain));
  return draft;
}
