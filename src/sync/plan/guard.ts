// Stopping where mail has gone in a way that looks like an accident.

import { type WasRemovedInTmh, WHOLE_FOLDER } from "../../mail/filing/removal-log.ts";
import type { Stop } from "../outcome.ts";
import type { Look } from "../survey/survey.ts";
import { type Step, stepFor } from "./decide.ts";

/** A run may remove this many messages of a folder, or half of them, without being told to. */
const FREE_REMOVALS = 50;

function isGoneHere({ action }: Step): boolean {
  return action === "trash" || action === "unlabel";
}

/** `steps` are those that concern the mirror. */
export function reasonToStop(
  look: Look,
  steps: readonly Step[],
  wasRemovedInTmh: WasRemovedInTmh,
): Stop | undefined {
  const { mirror, missing, agreed: total } = look;
  const { folder, mailbox } = mirror;
  if (!mirror.isBegun || mirror.isToBeCreated) return undefined;
  const goneThere = steps.filter(({ action }) => action === "remove").length;
  const goneHere = steps.filter(
    (step) => isGoneHere(step) && !wasRemovedInTmh(folder, step.entry?.file?.identity ?? WHOLE_FOLDER),
  ).length;
  const isMany = (gone: number): boolean => gone > FREE_REMOVALS && gone > total / 2;

  // A mailbox that was only renamed leaves nothing behind, once its mail has been refiled.
  if (missing === "mailbox" ? steps.some((step) => needsMailbox(step, look)) : isMany(goneThere)) {
    return { folder, mailbox, side: "mailbox", isMissing: missing === "mailbox", gone: goneThere, total };
  }
  if (missing === "folder" ? goneHere > 0 : isMany(goneHere)) {
    return { folder, mailbox, side: "folder", isMissing: missing === "folder", gone: goneHere, total };
  }
  return undefined;
}

export function needsMailbox({ action, file }: Step, { mirror }: Look): boolean {
  return file?.mirror === mirror && (action === "remove" || action === "upload" || action === "move");
}

/** The step that copies a message back to the side that has lost it, in place of the one that removes it. */
export function restoring(step: Step, { side }: Stop): Step {
  const { file, message } = step;
  if (side === "mailbox" && step.action === "remove" && file) return stepFor(step, "upload", file.flags);
  if (side === "folder" && isGoneHere(step) && message) return stepFor(step, "download", message.flags);
  return step;
}
