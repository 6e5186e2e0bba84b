import { UserError } from "../../base/errors.ts";
import { cancel, deliver, type Outcome } from "../../compose/queue/deliver.ts";
import { QueueEntry } from "../../compose/queue/queue.ts";
import { describeTime } from "../../compose/queue/send-time.ts";
import { describeRecipients } from "../../compose/send/post.ts";
import { NO_SUBJECT } from "../../header/subject.ts";
import { describeOutcome } from "../../net/smtp/submit.ts";
import { processIsAlive } from "../../system/hidden-files.ts";
import { safeLine } from "../../text/safe.ts";
import { defineCommand } from "../core/command.ts";
import type { CommandContext } from "../core/context.ts";
import { announce } from "../core/context.ts";

function isSetForLater({ record }: QueueEntry): boolean {
  return (record.sendAt ?? 0) > Date.now();
}

/** Whether a running reader has promised that `u` can still take it back. */
function isDelayed({ record: { delay } }: QueueEntry): boolean {
  return delay !== undefined && delay.until > Date.now() && processIsAlive(delay.processId);
}

/** Whether another process has locked the entry, or has just finished with it. */
async function isBeingSent(entry: QueueEntry): Promise<boolean> {
  return (await entry.claim(async () => "idle")) !== "idle";
}

async function describeState(entry: QueueEntry): Promise<string[]> {
  if (entry.needsUser && (await isBeingSent(entry))) return ["It is being sent."];
  const { number, submissions, delivered, uncertain, reason, sendAt } = entry.record;
  const lines = reason ? [reason] : [];
  if (uncertain.length > 0 && !reason) lines.push("tmh was ended while it handed the message over");
  if (delivered.length + uncertain.length > 0)
    lines.push(describeOutcome(submissions.flat(), delivered, uncertain));
  if (entry.needsUser)
    lines.push(`"queue -resend ${number}" sends it again, and "queue -cancel ${number}" makes it a draft.`);
  else if (sendAt && isSetForLater(entry)) lines.push(`It is set for ${describeTime(sendAt)}.`);
  else if (isDelayed(entry)) lines.push("It is waiting out the Send-Delay.");
  return lines.length > 0 ? lines : ["It is due, and goes at the next flush."];
}

async function list({ out, view }: CommandContext, entries: readonly QueueEntry[]): Promise<void> {
  if (entries.length === 0 && (view || out.isTerminal)) out.write("The queue is empty.\n");
  for (const entry of entries) {
    const { number, subject, submissions } = entry.record;
    const heading = `${subject || NO_SUBJECT}  (to ${describeRecipients(submissions.flat())})`;
    out.write(`${String(number).padStart(4)}  ${safeLine(heading)}\n`);
    for (const line of await describeState(entry)) out.write(`      ${safeLine(line)}\n`);
  }
}

function report(context: CommandContext, outcome: Outcome, isSilent: boolean): void {
  if (outcome.kind === "refused") context.warn(`${outcome.text}\nThe draft is in ${outcome.draft.path}.`);
  else if (outcome.kind !== "sent") context.warn(outcome.text);
  else if (!isSilent) announce(context, outcome.text);
}

/** Returns the exit status, which is 1 if any attempt failed. */
async function flush(
  context: CommandContext,
  entries: readonly QueueEntry[],
  { resends = false, isSilent = false },
): Promise<number> {
  let status = 0;
  for (const entry of entries) {
    const outcome = await deliver({ ...context, interactive: context.interactive && !isSilent }, entry, {
      resends,
    });
    if (outcome) report(context, outcome, isSilent);
    if (outcome && outcome.kind !== "sent") status = 1;
  }
  return status;
}

async function flushAsked(
  context: CommandContext,
  entries: readonly QueueEntry[],
  isNamed: boolean,
  isSilent: boolean,
): Promise<number> {
  // A flush from cron must not take away the time in which the reader's user can change their mind.
  const mayGo = (entry: QueueEntry): boolean =>
    !isSetForLater(entry) && (context.view !== undefined || !isDelayed(entry));
  const chosen = isNamed ? entries : entries.filter(mayGo);
  const held = chosen.filter((entry) => entry.needsUser);
  const status = await flush(context, chosen, { isSilent });
  if (!isSilent && held.length > 0) await list(context, held);
  if (chosen.length === 0) context.view?.announce("Nothing in the queue is due.");
  return status;
}

/** Tries all that is due, for `sync`. */
export async function flushDue(context: CommandContext, isSilent: boolean): Promise<void> {
  const due = QueueEntry.all(context.store).filter((entry) => !isSetForLater(entry) && !isDelayed(entry));
  await flush(context, due, { isSilent });
}

function entryNamed(all: readonly QueueEntry[], word: string): QueueEntry {
  const entry = all.find(({ record }) => `${record.number}` === word);
  if (!entry) throw new UserError(`there is no message ${word} in the queue`);
  return entry;
}

async function cancelAll(context: CommandContext, entries: readonly QueueEntry[]): Promise<void> {
  for (const entry of entries) {
    const draft = await cancel(context, entry);
    if (context.view && entries.length === 1) await context.view.reviewDraft(draft);
    else announce(context, `The draft is in ${draft.path}.`);
  }
}

export const queue = defineCommand({
  summary: "List the mail that waits to be sent, send it, or take it back.",
  usage: "[numbers | all]",
  completes: ["all"],
  switches: {
    flush: { help: "try now all that is not set for later, or the messages that are named" },
    cancel: { help: "make these messages drafts again" },
    resend: { help: "send these messages, even if they may have gone already" },
    silent: { negatable: true, help: "print only failures, and ask nothing" },
  },
  async run(context, args) {
    const [action, another] = (["flush", "cancel", "resend"] as const).filter((name) => args.flag(name));
    if (another) throw new UserError("choose one of -flush, -cancel and -resend");
    if (args.folder) throw new UserError("usage: queue [numbers | all] [switches]");
    const all = QueueEntry.all(context.store);
    const isNamed = args.words.length > 0;
    const takesAll = !isNamed || args.words.includes("all");
    const entries = takesAll ? all : [...new Set(args.words.map((word) => entryNamed(all, word)))];
    const isSilent = args.flag("silent") === true;
    if (action === "flush") return flushAsked(context, entries, isNamed, isSilent);
    if (action && all.length === 0) throw new UserError("the queue is empty");
    if (action && !isNamed && all.length > 1)
      throw new UserError(`${all.length} messages wait, so -${action} needs a number, or "all"`);
    if (action === "resend") return flush(context, entries, { resends: true, isSilent });
    await (action === "cancel" ? cancelAll(context, entries) : list(context, entries));
    return 0;
  },
});
