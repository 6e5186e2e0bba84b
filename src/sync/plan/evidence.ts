// Absence is not deletion. A step that follows from not finding a message needs a scan that would have found it.

import { DELETED } from "../../net/imap/flags.ts";
import type { ChangeSet, MessageState } from "../detect/change-set.ts";
import type { Step } from "./decide.ts";

/** Whether the remote copy cannot leave its mailbox, because it is hidden or we lack the right. */
export function isImmovable({ message, hiddenMessage }: MessageState): boolean {
  return message ? !!((message.mirror.deniedFlags ?? 0) & DELETED) : hiddenMessage !== undefined;
}

function followsFromMissingFile({ action, entry, file, isInDoubt }: Step): boolean {
  if (action === "trash" || action === "unlabel") return true;
  return !file && !!entry?.file && (action !== "download" || !!isInDoubt);
}

/** Dropping the remote copy from an entry follows from not finding it too. */
function followsFromMissingCopy({ entry, message }: Step): boolean {
  return !message && !!(entry?.remote || entry?.pending);
}

/** Such a step is deferred for a pass or two if either side changed during the scan. */
export function followsFromAbsence(step: Step): boolean {
  const { action } = step;
  return (
    action === "upload" || action === "forget" || followsFromMissingFile(step) || followsFromMissingCopy(step)
  );
}

/** Why a step must wait however many passes it takes; undefined if the scan is evidence enough. */
export function missingEvidence(step: Step, { blindSpots }: ChangeSet): string | undefined {
  const lacksFile = followsFromMissingFile(step);
  if (blindSpots.has("running refile") && (step.file || lacksFile)) {
    return "a refile is still running, so changes made here wait for the next sync";
  }
  // A new file may be the first half of a refile.
  if (blindSpots.has("changing folder") && (lacksFile || step.action === "upload")) {
    return "the folders keep changing, so deletions and uploads wait for the next sync";
  }
  if (blindSpots.has("unread folder") && lacksFile) {
    return "deletions wait, because the mail may be in a folder that could not be read";
  }
  if (blindSpots.has("unread mailbox") && step.entry?.remote && !step.message) {
    return "deletions wait, because the mail may be in a mailbox that could not be read";
  }
  return undefined;
}
