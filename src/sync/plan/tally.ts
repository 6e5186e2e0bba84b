// A step as the user would count it. A dry run counts the plan, and a real one each step that succeeds.
import type { Deed, Outcome } from "../outcome.ts";
import type { Action, Step } from "./decide.ts";

const DEED_OF_ACTION: Partial<Record<Action, Deed>> = {
  download: "fetched",
  upload: "uploaded",
  move: "moved",
  refile: "refiled",
  trash: "trashed",
  unlabel: "trashed",
  remove: "removed",
};

function deedOf({ action, entry, file, message }: Step): Deed | undefined {
  if (action !== "agree") return DEED_OF_ACTION[action];
  if (!entry) return message ? "paired" : "keptLocal";
  return file && !message && entry.copy ? "keptLocal" : undefined;
}

export function tally(outcome: Outcome, steps: readonly Step[]): void {
  for (const step of steps) {
    const { action, file, message, agreedAt } = step;
    const { folder } = (action === "refile" ? message?.mirror : (file ?? message)?.mirror) ?? agreedAt;
    const deed = deedOf(step);
    if (deed) outcome.count(folder, deed);
    if (step.changedHere) outcome.count(folder, "markedHere");
    if (step.changedThere) outcome.count(folder, "markedThere");
  }
}
