// From what a pass has found to what it is to do. Nothing here touches a folder or the server.
import { addToGroup } from "../../base/collections.ts";
import type { Pacer } from "../../base/pacer.ts";
import { type WasRemovedInTmh, WHOLE_FOLDER } from "../../mail/filing/removal-log.ts";
import type { Stop } from "../outcome.ts";
import type { Mirror } from "../record/mirror.ts";
import { appliesTo, type SyncChoices } from "../run.ts";
import type { Look, Survey } from "../survey/survey.ts";
import { type Action, decide, mirrorsOf, type Step } from "./decide.ts";
import { needsMailbox, reasonToStop, restoring } from "./guard.ts";
import { matchMail } from "./matching.ts";

/** These rest on not having found something, so they wait for a pass that has seen everything at rest. */
const RESTING_ON_ABSENCE = new Set<Action>(["upload", "trash", "unlabel", "remove", "forget"]);

export interface Plan {
  steps: Step[];
  stops: Stop[];
  /** Whether another pass may be able to do what this one has put off. */
  isHolding: boolean;
  /** The mirrors that this pass has seen properly and goes on with. */
  active: Look[];
  /** Those of them that need nothing. */
  agreed: Look[];
  /** The mirrors whose stamps no longer vouch for their entries. */
  disturbed: Set<Mirror>;
  foldersToCreate: Mirror[];
  mailboxesToCreate: Mirror[];
  /** Their folders were removed. */
  mailboxesToDelete: Mirror[];
  /** Their mailboxes were deleted. The folders stay, as local ones. */
  mirrorsToEnd: Mirror[];
}

export interface Circumstances {
  choices: SyncChoices;
  pacer: Pacer;
  wasRemovedInTmh: WasRemovedInTmh;
  /** Whether there is time to wait for a steadier look. */
  isPatient: boolean;
}

/** On Gmail the trash takes a message from every label, so it is only for the last of our copies. */
function sparingLabels(steps: Step[], { labelled }: Survey): Step[] {
  const leaving = new Set(
    steps.flatMap(({ action, entry }) => (action === "trash" || action === "forget" ? entry : [])),
  );
  return steps.map((step) => {
    const copies = step.action === "trash" ? labelled.get(step.message?.copy.gmailId ?? "") : undefined;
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

/** Stops for the mirror, or goes on as the user has chosen, and sees to a side that is missing. */
function planMirror(plan: Plan, look: Look, steps: readonly Step[], circumstances: Circumstances): void {
  const { choices, wasRemovedInTmh } = circumstances;
  const { mirror, missing } = look;
  const stop = reasonToStop(look, steps, wasRemovedInTmh);
  const resolution = appliesTo(choices, mirror.folder) ? choices.resolution : undefined;
  if (stop && !resolution) {
    plan.stops.push(stop);
    return;
  }
  plan.active.push(look);
  if (stop && resolution === "restore") {
    plan.steps = plan.steps.map((step) => (step.agreedAt === mirror ? restoring(step, stop) : step));
  }

  if (missing === "mailbox" && (mirror.isToBeCreated || (stop && resolution === "restore"))) {
    plan.mailboxesToCreate.push(mirror);
  } else if (missing === "mailbox") {
    plan.steps = plan.steps.filter((step) => step.action === "remove" || !needsMailbox(step, look));
    plan.mirrorsToEnd.push(mirror);
  } else if (missing === "folder") {
    const isMeant =
      mirror.isBegun && (stop ? resolution === "force" : wasRemovedInTmh(mirror.folder, WHOLE_FOLDER));
    const getsMail = steps.some(({ action }) => action === "download" || action === "refile");
    (isMeant && mirror.role === "plain" && !getsMail ? plan.mailboxesToDelete : plan.foldersToCreate).push(
      mirror,
    );
  }
}

async function decideAll(survey: Survey, { choices, pacer }: Circumstances): Promise<Step[]> {
  const steps: Step[] = [];
  for (const subject of await matchMail(survey, pacer)) {
    const step = decide(subject, survey, choices);
    if (step) steps.push(step);
    if (pacer.due) await pacer.pause({ label: "Planning", done: 0 });
  }
  return survey.labelled.size > 0 ? sparingLabels(steps, survey) : steps;
}

export async function makePlan(survey: Survey, circumstances: Circumstances): Promise<Plan> {
  const { looks } = survey;
  const steps = await decideAll(survey, circumstances);
  const byMirror = stepsByMirror(steps);
  const plan: Plan = {
    steps,
    stops: [],
    isHolding: false,
    active: [],
    agreed: [],
    disturbed: new Set(byMirror.keys()),
    foldersToCreate: [],
    mailboxesToCreate: [],
    mailboxesToDelete: [],
    mirrorsToEnd: [],
  };
  const isCautious =
    circumstances.isPatient && (survey.isInDoubt || looks.some(({ isUnsteady }) => isUnsteady));
  for (const look of looks) {
    // A first run pairs across folders, which it can do only once.
    const restsOnAll = survey.isFirstRun || (look.missing && look.mirror.isBegun);
    const mustWait = look.isUnsteady || (isCautious && restsOnAll);
    if (!mustWait) planMirror(plan, look, byMirror.get(look.mirror) ?? [], circumstances);
  }

  if (circumstances.pacer.due) await circumstances.pacer.pause({ label: "Planning", done: 0 });
  const idle = new Set(looks.filter((look) => !plan.active.includes(look)).map(({ mirror }) => mirror));
  plan.steps = plan.steps.filter(
    (step) => !mirrorsOf(step).some((mirror) => idle.has(mirror)) && !(isCautious && restsOnAbsence(step)),
  );
  plan.isHolding = isCautious;
  const awaiting = new Set(
    survey.messages.filter(({ unwanted }) => unwanted === "unidentified").map(({ mirror }) => mirror),
  );
  plan.agreed = plan.active.filter(
    ({ mirror, missing }) => !missing && !byMirror.has(mirror) && !awaiting.has(mirror),
  );
  return plan;
}

function restsOnAbsence({ action, entry, message }: Step): boolean {
  // So does giving up a copy that was not found.
  return RESTING_ON_ABSENCE.has(action) || (!message && !!(entry?.copy || entry?.pending));
}
