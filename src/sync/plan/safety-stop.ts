// Refusing to repeat a mass deletion that looks like an accident.

import { WHOLE_FOLDER } from "../../mail/filing/removal-log.ts";
import type { Snapshot } from "../detect/change-set.ts";
import type { SafetyStop } from "../outcome.ts";
import type { Mirror } from "../record/mirror.ts";
import { type Intent, type Step, stepFor } from "./decide.ts";

/** Without `-force`, a run may remove this many messages of a folder, or half of them if the profile is unchanged. */
const MAX_UNCONFIRMED_REMOVALS = 50;

function isRemovedLocally({ action }: Step): boolean {
  return action === "trash" || action === "unlabel";
}

/** `steps` are those that concern the mirror. */
export function reasonToStop(
  snapshot: Snapshot,
  steps: readonly Step[],
  { removals, profileEdit }: Intent,
): SafetyStop | undefined {
  const { mirror, missing, syncedCount: total } = snapshot;
  const { folder, mailbox } = mirror;
  if (!mirror.isInitialized || mirror.isToBeCreated) return undefined;
  const removedRemotely = steps.filter(({ action }) => action === "remove").length;
  const removedLocally = steps.filter(
    (step) =>
      isRemovedLocally(step) && !removals.wasRemoved(folder, step.entry?.file?.fileId ?? WHOLE_FOLDER),
  ).length;
  const isMany = (gone: number): boolean =>
    gone > MAX_UNCONFIRMED_REMOVALS && (profileEdit !== undefined || gone > total / 2);

  // A renamed mailbox causes no stop, because its messages are found elsewhere and refiled.
  if (missing === "mailbox" ? steps.some((step) => needsMailbox(step, mirror)) : isMany(removedRemotely)) {
    return {
      folder,
      mailbox,
      side: "mailbox",
      isMissing: missing === "mailbox",
      gone: removedRemotely,
      total,
    };
  }
  if (missing === "folder" ? removedLocally > 0 : isMany(removedLocally)) {
    return { folder, mailbox, side: "folder", isMissing: missing === "folder", gone: removedLocally, total };
  }
  return undefined;
}

export function needsMailbox({ action, file }: Step, mirror: Mirror): boolean {
  return file?.mirror === mirror && (action === "remove" || action === "upload" || action === "move");
}

/** The step that copies a message back to the side that has lost it, in place of the one that removes it. */
export function restoring(step: Step, { side }: SafetyStop): Step {
  const { file, message } = step;
  if (side === "mailbox" && step.action === "remove" && file) return stepFor(step, "upload", file.flags);
  if (side === "folder" && isRemovedLocally(step) && message) return stepFor(step, "download", message.flags);
  return step;
}
