// Counting steps for the summary. A dry run counts the plan, and a real run each step that succeeds.
import type { Counter, Outcome } from "../outcome.ts";
import type { Step, SyncAction } from "./decide.ts";

const COUNTER_OF_ACTION: Partial<Record<SyncAction, Counter>> = {
  download: "fetched",
  upload: "uploaded",
  move: "moved",
  refile: "refiled",
  trash: "trashed",
  unlabel: "unlabeled",
  remove: "removed",
};

function counterOf({ action, entry, file, message, wasRefiled }: Step): Counter | undefined {
  if (action === "trash" && wasRefiled) return "filedLocally";
  if (action !== "record") return COUNTER_OF_ACTION[action];
  if (!entry) return message ? "paired" : "keptLocal";
  if (!file && entry.file && message && message.mirror.role !== "trash") return "leftRemote";
  return file && !message && entry.remote ? "keptLocal" : undefined;
}

export function tally(outcome: Outcome, steps: readonly Step[]): void {
  for (const step of steps) {
    const { action, file, message, baseMirror } = step;
    const { folder } = (action === "refile" ? message?.mirror : (file ?? message)?.mirror) ?? baseMirror;
    const counter = counterOf(step);
    if (counter) outcome.count(folder, counter);
    if (step.localChanges) outcome.count(folder, "localFlags");
    if (step.remoteChanges) outcome.count(folder, "remoteFlags");
  }
}
