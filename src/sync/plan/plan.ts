// Turning the detected changes into a plan. Nothing here touches a folder or the server.
import { addToGroup } from "../../base/collections.ts";
import type { Pacer } from "../../base/pacer.ts";
import { WHOLE_FOLDER } from "../../mail/filing/removal-log.ts";
import type { ChangeSet, Snapshot } from "../detect/change-set.ts";
import type { SafetyStop } from "../outcome.ts";
import type { Mirror } from "../record/mirror.ts";
import { appliesTo } from "../run.ts";
import { decide, type Intent, mirrorsOf, type Step } from "./decide.ts";
import { followsFromAbsence, missingEvidence } from "./evidence.ts";
import { matchMail } from "./matching.ts";
import { needsMailbox, reasonToStop, restoring } from "./safety-stop.ts";

export interface Plan {
  steps: Step[];
  stops: SafetyStop[];
  /** Whether steps may have been deferred to another pass. */
  hasDeferred: boolean;
  /** Whether both sides were scanned reliably, and no safety stop holds a step back. */
  isConclusive: boolean;
  /** Why some steps were left out for want of evidence. */
  whyWaiting?: string;
  /** The mirrors that were scanned reliably and have no safety stop. */
  active: Snapshot[];
  /** Those of them that need nothing. */
  inSync: Snapshot[];
  /** The mirrors that have steps, so that their stamps must be cleared. */
  changed: Set<Mirror>;
  foldersToCreate: Mirror[];
  mailboxesToCreate: Mirror[];
  /** Their folders were removed. */
  mailboxesToDelete: Mirror[];
  /** Their mailboxes were deleted. The folders stay, as local ones. */
  mirrorsToEnd: Mirror[];
}

interface PlanOptions extends Intent {
  pacer: Pacer;
  /** Whether steps may be deferred to a later pass. */
  mayDefer: boolean;
}

/** Trashing a message takes it from all its labels. On Gmail, do that only when its last local copy is removed. */
function keepOtherLabels(steps: Step[], { entriesByGmailId }: ChangeSet): Step[] {
  const leaving = new Set(
    steps.flatMap(({ action, entry }) => (action === "trash" || action === "forget" ? entry : [])),
  );
  return steps.map((step) => {
    if (step.action !== "trash") return step;
    const copies = entriesByGmailId.get(step.message?.remote.gmailId ?? "");
    return step.baseMirror.label === "plain" || copies?.some((entry) => !leaving.has(entry))
      ? { ...step, action: "unlabel" }
      : step;
  });
}

function stepsByMirror(steps: readonly Step[]): Map<Mirror, Step[]> {
  const byMirror = new Map<Mirror, Step[]>();
  for (const step of steps) {
    for (const mirror of mirrorsOf(step)) addToGroup(byMirror, mirror, step);
  }
  return byMirror;
}

/** Adds a safety stop or applies the user's resolution, and plans for a missing folder or mailbox. */
function planMirror(plan: Plan, snapshot: Snapshot, steps: readonly Step[], planOptions: PlanOptions): void {
  const { options, removals } = planOptions;
  const { mirror, missing } = snapshot;
  const stop = reasonToStop(snapshot, steps, planOptions);
  const resolution = appliesTo(options, mirror.folder) ? options.resolution : undefined;
  if (stop && !resolution) {
    plan.stops.push(stop);
    return;
  }
  plan.active.push(snapshot);
  if (stop && resolution === "restore") {
    plan.steps = plan.steps.map((step) => (step.baseMirror === mirror ? restoring(step, stop) : step));
  }

  if (mirror.isOnDemand) {
    const getsMail = steps.some(({ action, file }) => action === "move" && file?.mirror === mirror);
    if (getsMail && mirror.role !== "all") plan.mailboxesToCreate.push(mirror);
    if (missing === "folder") plan.foldersToCreate.push(mirror);
  } else if (missing === "mailbox" && (mirror.isToBeCreated || (stop && resolution === "restore"))) {
    plan.mailboxesToCreate.push(mirror);
  } else if (missing === "mailbox") {
    plan.steps = plan.steps.filter((step) => step.action === "remove" || !needsMailbox(step, mirror));
    plan.mirrorsToEnd.push(mirror);
  } else if (missing === "folder") {
    const isMeant =
      mirror.isInitialized &&
      (stop ? resolution === "force" : removals.wasRemoved(mirror.folder, WHOLE_FOLDER));
    const getsMail = steps.some(({ action }) => action === "download" || action === "refile");
    (isMeant && mirror.role === "plain" && !getsMail ? plan.mailboxesToDelete : plan.foldersToCreate).push(
      mirror,
    );
  }
}

async function decideAll(changeSet: ChangeSet, planOptions: PlanOptions): Promise<Step[]> {
  const { pacer } = planOptions;
  const steps: Step[] = [];
  for (const state of await matchMail(changeSet, pacer)) {
    const step = decide(state, changeSet, planOptions);
    if (step) steps.push(step);
    if (pacer.due) await pacer.pause({ label: "Planning", done: 0 });
  }
  return keepOtherLabels(steps, changeSet);
}

export async function makePlan(changeSet: ChangeSet, planOptions: PlanOptions): Promise<Plan> {
  const { snapshots } = changeSet;
  const steps = await decideAll(changeSet, planOptions);
  const byMirror = stepsByMirror(steps);
  const plan: Plan = {
    steps,
    stops: [],
    hasDeferred: false,
    isConclusive: false,
    active: [],
    inSync: [],
    changed: new Set(byMirror.keys()),
    foldersToCreate: [],
    mailboxesToCreate: [],
    mailboxesToDelete: [],
    mirrorsToEnd: [],
  };
  const isChanging = changeSet.blindSpots.has("changing folder");
  const isDoubtful = isChanging || changeSet.isInconclusive || snapshots.some(({ isUnstable }) => isUnstable);
  const mustDefer = planOptions.mayDefer && isDoubtful;
  for (const snapshot of snapshots) {
    // A first run pairs across folders, which it can do only once.
    const needsAllMirrors = changeSet.isFirstRun || (snapshot.missing && snapshot.mirror.isInitialized);
    const mayHaveMoved = snapshot.missing && snapshot.syncedCount > 0 && changeSet.blindSpots.size > 0;
    const mustWait =
      snapshot.isUnstable || snapshot.isUnreadable || mayHaveMoved || (mustDefer && needsAllMirrors);
    if (!mustWait) planMirror(plan, snapshot, byMirror.get(snapshot.mirror) ?? [], planOptions);
  }

  if (planOptions.pacer.due) await planOptions.pacer.pause({ label: "Planning", done: 0 });
  const inactive = new Set(
    snapshots.filter((snapshot) => !plan.active.includes(snapshot)).map(({ mirror }) => mirror),
  );
  plan.steps = plan.steps.filter((step) => {
    if (mirrorsOf(step).some((mirror) => inactive.has(mirror)) || (mustDefer && followsFromAbsence(step)))
      return false;
    const reason = missingEvidence(step, changeSet);
    plan.whyWaiting ??= reason;
    return reason === undefined;
  });
  plan.hasDeferred = mustDefer || isChanging;
  plan.isConclusive = !isDoubtful && plan.stops.length === 0;
  const withUnidentified = new Set(
    changeSet.messages.filter(({ skipReason }) => skipReason === "unidentified").map(({ mirror }) => mirror),
  );
  plan.inSync = plan.active.filter(
    ({ mirror, missing }) => !missing && !byMirror.has(mirror) && !withUnidentified.has(mirror),
  );
  return plan;
}
