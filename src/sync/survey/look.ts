// Looking at both sides, as far as they have changed. Nothing here changes any mail.

import { groupBy } from "../../base/collections.ts";
import { UNSEEN } from "../../net/imap/flags.ts";
import { listMailboxes } from "../../net/imap/mailboxes.ts";
import { type Entry, TRASH } from "../record/entry.ts";
import { appliesTo, orProblem, type Run } from "../run.ts";
import { asRecorded, caseMaker, holdsAsItStands, type Sighting } from "./cases.ts";
import { lookAtFolder, NO_FOLDER } from "./folder.ts";
import { isFolderUnchanged } from "./folder-stamps.ts";
import { lookAtMailbox, mailboxAsRecorded, mailboxStamp, NO_MAILBOX } from "./mailbox.ts";
import { type QuietEntries, studyNewcomers } from "./newcomers.ts";
import type { Case, Look, Survey } from "./survey.ts";

/** The mirrors that may have changed. For the others, this is all that a run costs. */
async function changedMirrors(run: Run): Promise<Look[]> {
  const { store } = run.context;
  const looks: Look[] = [];
  for (const mirror of run.record.mirrors) {
    const look: Look = { mirror, agreed: 0 };
    let isUnchanged = false;
    // If this fails, so will the look, which reports it.
    await orProblem(run, async () => {
      look.mailboxStamp = await mailboxStamp(run, mirror);
      const isSameThere = look.mailboxStamp !== undefined && look.mailboxStamp === mirror.mailboxStamp;
      isUnchanged = !!mirror.isBegun && isSameThere && isFolderUnchanged(store, mirror);
    });
    if (!isUnchanged || (run.choices.upload && appliesTo(run.choices, mirror.folder))) looks.push(look);
  }
  return looks;
}

async function lookAt(run: Run, look: Look, entries: readonly Entry[]): Promise<Sighting> {
  const { context, server } = run;
  const { mirror } = look;
  const hasFolder = context.store.hasFolder(`+${mirror.folder}`);
  const hasMailbox = server.find(mirror.mailbox) !== undefined;
  if (!hasFolder) look.missing = "folder";
  if (!hasMailbox) look.missing = "mailbox";
  look.agreed = entries.reduce((count, { file, copy }) => count + Number(!!file && !!copy), 0);

  const isSameThere = look.mailboxStamp !== undefined && look.mailboxStamp === mirror.mailboxStamp;
  let there = hasMailbox ? mailboxAsRecorded(mirror) : NO_MAILBOX;
  if (hasMailbox && !isSameThere) there = await lookAtMailbox(run, mirror, entries);
  const here = hasFolder ? await lookAtFolder(context, mirror, entries) : NO_FOLDER;
  look.folderStamp = here.stamp;
  return { here, there };
}

async function sightingOf(run: Run, look: Look, entries: readonly Entry[]): Promise<Sighting | undefined> {
  let sighting: Sighting | undefined;
  await orProblem(run, async () => {
    sighting = await lookAt(run, look, entries);
  });
  look.isUnsteady = !sighting;
  return sighting;
}

/** A message that moved between the looks at two mirrors would seem to have been deleted. */
async function mayHaveMissedMove(
  { client, server, context, record }: Run,
  { cases, looks }: Survey,
): Promise<boolean> {
  if (cases.some(({ entry, file }) => entry?.file && !file)) {
    const others = record.mirrors.filter((mirror) => !looks.some((look) => look.mirror === mirror));
    if (others.some((mirror) => !isFolderUnchanged(context.store, mirror))) return true;
  }
  if (!cases.some(({ entry, message }) => entry?.copy && !message)) return false;
  const now = await listMailboxes(client);
  return now.some(({ name, status }) => status?.nextUid !== server.find(name)?.status?.nextUid);
}

function emptySurvey({ record, context }: Run, looks: Look[], entries: Map<string, Entry[]>): Survey {
  const onGmail = record.mirrors.flatMap(
    ({ mailbox }) => entries.get(mailbox)?.filter(({ copy }) => copy?.gmailId) ?? [],
  );
  return {
    looks,
    cases: [],
    files: [],
    messages: [],
    trash: { mailbox: TRASH, folder: "", role: "trash", isBegun: true },
    unkept: context.store.unseenSequences.length > 0 ? 0 : UNSEEN,
    isFirstRun: !record.mirrors.some(({ isBegun, isToBeCreated }) => isBegun && !isToBeCreated),
    isInDoubt: false,
    labelled: groupBy(onGmail, ({ copy }) => copy?.gmailId ?? ""),
  };
}

/** Adds what has changed in each mirror to the survey, and returns the rest. */
async function lookAtMirrors(run: Run, survey: Survey, entries: Map<string, Entry[]>): Promise<QuietEntries> {
  const { pacer } = run.context;
  const inTrash = (entry: Entry): Case => ({ entry, agreedAt: survey.trash });
  const caseMakers = new Map<string, (entry: Entry) => Case>();
  const quiet = [...(entries.get(TRASH) ?? [])];
  const sightings = new Map<Look, Sighting>();
  for (const mirror of run.record.mirrors) {
    const own = entries.get(mirror.mailbox) ?? [];
    const look = survey.looks.find((changed) => changed.mirror === mirror);
    const sighting = look ? await sightingOf(run, look, own) : asRecorded(mirror);
    if (!sighting) continue;
    if (look) sightings.set(look, sighting);
    const caseOf = caseMaker(run, mirror, sighting, own);
    caseMakers.set(mirror.mailbox, caseOf);
    survey.files = survey.files.concat(sighting.here.others);
    survey.messages = survey.messages.concat(sighting.there.others);
    for (const entry of own) {
      const subject = look && caseOf(entry);
      if (subject && !holdsAsItStands(run, survey, entry, subject)) survey.cases.push(subject);
      else quiet.push(entry);
      if (pacer.due) await pacer.pause({ label: `Checking +${mirror.folder}`, done: 0 });
    }
  }
  for (const [look, { here }] of sightings) look.isUnsteady ||= !here.isSteady();
  return { entries: quiet, caseOf: (entry) => (caseMakers.get(entry.mailbox) ?? inTrash)(entry) };
}

/** Undefined if nothing has changed on either side. */
export async function surveyAccount(run: Run): Promise<Survey | undefined> {
  const { record } = run;
  const looks = await changedMirrors(run);
  if (looks.length === 0) return undefined;
  const entries = groupBy((await record.ledger()).all(), ({ mailbox }) => mailbox);
  const survey = emptySurvey(run, looks, entries);
  const quiet = await lookAtMirrors(run, survey, entries);
  const hasMissedMove = await mayHaveMissedMove(run, survey);

  const withheld = (): string => JSON.stringify(record.mirrors.map((mirror) => mirror.withheld));
  const withheldBefore = withheld();
  const isStudied = await orProblem(run, () => studyNewcomers(run, survey, quiet));
  for (const look of looks) look.isUnsteady ||= !isStudied;
  survey.isInDoubt = hasMissedMove || withheld() !== withheldBefore;
  return survey;
}
