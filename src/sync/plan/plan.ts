// Turning the detected changes into a plan. Nothing here touches a folder or the server.
import { addToGroup } from "../../base/collections.ts";
import type { Pacer } from "../../base/pacer.ts";
import { type WasRemovedInTmh, WHOLE_FOLDER } from "../../mail/filing/removal-log.ts";
import type { ChangeSet, Snapshot } from "../detect/change-set.ts";
import type { SafetyStop } from "../outcome.ts";
import type { Mirror } from "../record/mirror.ts";
import { appliesTo, type SyncOptions } from "../run.ts";
import { decide, mirrorsOf, type Step, type SyncAction } from "./decide.ts";
import { matchMail } from "./matching.ts";
import { needsMailbox, reasonToStop, restoring } from "./safety-stop.ts";

/** These follow from not finding a message, so they are deferred if either side changed during the scan. */
const INFERRED_FROM_ABSENCE = new Set<SyncAction>(["upload", "trash", "unlabel", "remove", "forget"]);

export interface Plan {
  steps: Step[];
  stops: SafetyStop[];
  /** Whether steps may have been deferred to another pass. */
  hasDeferred: boolean;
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

interface PlanOptions {
  options: SyncOptions;
  pacer: Pacer;
  wasRemovedInTmh: WasRemovedInTmh;
  /** Whether steps may be deferred to a later pass. */
  mayDefer: boolean;
}

/** On Gmail, trashing a message removes all its labels, so do that only when its last local copy is removed. */
function keepOtherLabels(steps: Step[], { entriesByGmailId }: ChangeSet): Step[] {
  const leaving = new Set(
    steps.flatMap(({ action, entry }) => (action === "trash" || action === "forget" ? entry : [])),
  );
  return steps.map((step) => {
    const copies =
      step.action === "trash" ? entriesByGmailId.get(step.message?.remote.gmailId ?? "") : undefined;
    return copies?.some((entry) => !leaving.has(entry)) ? { ...step, action: "unlabel" } : step;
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
  const { options, wasRemovedInTmh } = planOptions;
  const { mirror, missing } = snapshot;
  const stop = reasonToStop(snapshot, steps, wasRemovedInTmh);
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
  } else if (missing === "mailbox" && (mirror.isToBeCreated || (stop && resolution === "restore"))) {
    plan.mailboxesToCreate.push(mirror);
  } else if (missing === "mailbox") {
    plan.steps = plan.steps.filter((step) => step.action === "remove" || !needsMailbox(step, snapshot));
    plan.mirrorsToEnd.push(mirror);
  } else if (missing === "folder") {
    const isMeant =
      mirror.isInitialized && (stop ? resolution === "force" : wasRemovedInTmh(mirror.folder, WHOLE_FOLDER));
    const getsMail = steps.some(({ action }) => action === "download" || action === "refile");
    (isMeant && mirror.role === "plain" && !getsMail ? plan.mailboxesToDelete : plan.foldersToCreate).push(
      mirror,
    );
  }
}

async function decideAll(changeSet: ChangeSet, { options, pacer }: PlanOptions): Promise<Step[]> {
  const steps: Step[] = [];
  for (const state of await matchMail(changeSet, pacer)) {
    const step = decide(state, changeSet, options);
    if (step) steps.push(step);
    if (pacer.due) await pacer.pause({ label: "Planning", done: 0 });
  }
  return changeSet.entriesByGmailId.size > 0 ? keepOtherLabels(steps, changeSet) : steps;
}

export async function makePlan(changeSet: ChangeSet, planOptions: PlanOptions): Promise<Plan> {
  const { snapshots } = changeSet;
  const steps = await decideAll(changeSet, planOptions);
  const byMirror = stepsByMirror(steps);
  const plan: Plan = {
    steps,
    stops: [],
    hasDeferred: false,
    active: [],
    inSync: [],
    changed: new Set(byMirror.keys()),
    foldersToCreate: [],
    mailboxesToCreate: [],
    mailboxesToDelete: [],
    mirrorsToEnd: [],
  };
  const mustDefer =
    planOptions.mayDefer && (changeSet.isInconclusive || snapshots.some(({ isUnstable }) => isUnstable));
  for (const snapshot of snapshots) {
    // A first run pairs across folders, which it can do only once.
    const needsAllMirrors = changeSet.isFirstRun || (snapshot.missing && snapshot.mirror.isInitialized);
    const mustWait = snapshot.isUnstable || (mustDefer && needsAllMirrors);
    if (!mustWait) planMirror(plan, snapshot, byMirror.get(snapshot.mirror) ?? [], planOptions);
  }

  if (planOptions.pacer.due) await planOptions.pacer.pause({ label: "Planning", done: 0 });
  const idle = new Set(
    snapshots.filter((snapshot) => !plan.active.includes(snapshot)).map(({ mirror }) => mirror),
  );
  plan.steps = plan.steps.filter(
    (step) =>
      !mirrorsOf(step).some((mirror) => idle.has(mirror)) && !(mustDefer && isInferredFromAbsence(step)),
  );
  plan.hasDeferred = mustDefer;
  const awaiting = new Set(
    changeSet.messages.filter(({ skipReason }) => skipReason === "unidentified").map(({ mirror }) => mirror),
  );
  plan.inSync = plan.active.filter(
    ({ mirror, missing }) => !missing && !byMirror.has(mirror) && !awaiting.has(mirror),
  );
  return plan;
}

function isInferredFromAbsence({ action, entry, message }: Step): boolean {
  // Dropping a remote copy from an entry is also inferred from not finding it.
  return INFERRED_FROM_ABSENCE.has(action) || (!message && !!(entry?.remote || entry?.pending));
}
