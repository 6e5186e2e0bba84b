// What is to be done about one message.
import { type Flags, UNSEEN } from "../../net/imap/flags.ts";
import { TRASH } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import { appliesTo, type SyncChoices } from "../run.ts";
import type { Case, LocalFile, RemoteMessage, Survey } from "../survey/survey.ts";

/** What is agreed about a message that the two sides have never shared: it is as new mail would be. */
export const NOTHING_AGREED: Flags = UNSEEN;

export type Action =
  /** Write down what is so, or that the message is on neither side. */
  | "agree"
  | "forget"
  /** Copy it to the side that lacks it. */
  | "download"
  | "upload"
  /** Follow the other side: `move` on the server, `refile` here. */
  | "move"
  | "refile"
  /** Follow a removal: `trash` on the server, `remove` here. On Gmail, `unlabel` spares the other labels. */
  | "trash"
  | "unlabel"
  | "remove";

export interface Step
  extends Pick<
    Case,
    "entry" | "agreedAt" | "recordedAt" | "file" | "message" | "spareFile" | "spareMessage"
  > {
  action: Action;
  /** What both sides are to have, and the marks that each must change for that. They change first. */
  flags: Flags;
  changedHere: Flags;
  changedThere: Flags;
}

/** Each flag takes the value of a side that has changed it. If both have, they agree. */
function mergeFlags(agreed: Flags, here: Flags, there: Flags): Flags {
  return agreed ^ ((here ^ agreed) | (there ^ agreed));
}

export function stepFor(subject: Case, action: Action, flags = subject.entry?.flags ?? NOTHING_AGREED): Step {
  const { entry, agreedAt, recordedAt, file, message, spareFile, spareMessage } = subject;
  return {
    entry,
    agreedAt,
    recordedAt,
    file,
    message,
    spareFile,
    spareMessage,
    action,
    flags,
    changedHere: 0,
    changedThere: 0,
  };
}

function onBothSides(subject: Case, file: LocalFile, message: RemoteMessage, { unkept }: Survey): Step {
  const agreed = subject.entry?.flags ?? NOTHING_AGREED;
  const flags = mergeFlags(
    agreed,
    file.flags | (agreed & ((subject.unwritten ?? 0) | unkept)),
    message.flags,
  );
  // If both sides have filed it, ours counts.
  const follower = file.mirror === subject.agreedAt ? "refile" : "move";
  const step = stepFor(subject, file.mirror === message.mirror ? "agree" : follower, flags);
  step.changedHere = (flags ^ file.flags) & ~unkept;
  step.changedThere = flags ^ message.flags;
  return step;
}

function onlyHere(subject: Case, file: LocalFile, choices: SyncChoices): Step {
  const { entry, agreedAt } = subject;
  const upload = stepFor(subject, "upload", file.flags);
  const keepLocal = stepFor(subject, "agree", NOTHING_AGREED);
  if (choices.upload && appliesTo(choices, file.mirror.folder) && !entry?.copy) return upload;
  if (!file.mirror.isBegun) return keepLocal;
  // Filing a message here outweighs deleting it there.
  if (!entry || file.mirror !== agreedAt) return upload;
  if (entry.pending?.step === "upload" || (entry.pending?.step === "move" && entry.pending.to === TRASH))
    return upload;
  return !entry.copy || subject.isRenumbered ? keepLocal : stepFor(subject, "remove");
}

function onlyThere(subject: Case, message: RemoteMessage): Step | undefined {
  const { entry, agreedAt } = subject;
  if (!entry && message.unwanted)
    return message.unwanted === "held outside" ? stepFor(subject, "agree") : undefined;
  const download = stepFor(subject, "download", message.flags);
  if (!entry || entry.pending?.step === "download" || subject.isEmptied) return download;
  if (!entry.file || message.mirror.role === "trash") return stepFor(subject, "agree");
  // Filing a message there outweighs deleting it here, and what was never shared is not ours to delete.
  const wasShared = entry.copy || entry.pending;
  return message.mirror === agreedAt && wasShared ? stepFor(subject, "trash") : download;
}

function changesNothing(step: Step): boolean {
  const { action, entry, file, message, spareFile, spareMessage } = step;
  if (action !== "agree" || !entry || entry.pending || spareFile || spareMessage) return false;
  const isSame = file?.note === entry.file && message?.copy === entry.copy && step.flags === entry.flags;
  return isSame && step.changedHere === 0 && step.changedThere === 0;
}

export function decide(subject: Case, survey: Survey, choices: SyncChoices): Step | undefined {
  const { file, message } = subject;
  let step: Step | undefined;
  if (file) step = message ? onBothSides(subject, file, message, survey) : onlyHere(subject, file, choices);
  else step = message ? onlyThere(subject, message) : stepFor(subject, "forget");
  return step && !changesNothing(step) ? step : undefined;
}

/** The mirrors whose folder, mailbox or entries a step concerns. */
export function mirrorsOf(step: Step): Mirror[] {
  const { agreedAt, recordedAt = agreedAt, file, message, spareFile, spareMessage } = step;
  const mirrors = agreedAt === recordedAt ? [agreedAt] : [agreedAt, recordedAt];
  for (const side of [file, message, spareFile, spareMessage]) {
    if (side && !mirrors.includes(side.mirror)) mirrors.push(side.mirror);
  }
  return mirrors;
}
