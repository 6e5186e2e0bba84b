// Looking at both sides, as far as they have changed. Nothing here changes any mail.
import { ALL_FLAGS, UNSEEN } from "../../../transport/imap/flags.ts";
import { listMailboxes } from "../../../transport/imap/mailboxes.ts";
import { grouped } from "../grouped.ts";
import { type Entry, TRASH } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import { appliesTo, orProblem, type Run } from "../run.ts";
import { type FolderSighting, lookAtFolder, NO_FOLDER } from "./folder.ts";
import { isFolderUnchanged, unseenNames } from "./folder-stamps.ts";
import {
  lookAtMailbox,
  type MailboxSighting,
  mailboxAsRecorded,
  mailboxStamp,
  NO_MAILBOX,
} from "./mailbox.ts";
import { studyNewcomers } from "./newcomers.ts";
import type { Case, Look, Survey } from "./survey.ts";

interface Sighting {
  here: FolderSighting;
  there: MailboxSighting;
}

function asRecorded(mirror: Mirror): Sighting {
  const fileOf = ({ file, key, flags }: Entry) => file && { mirror, note: file, key, flags };
  return { here: { ...NO_FOLDER, fileOf }, there: mailboxAsRecorded(mirror) };
}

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
      isUnchanged = isSameThere && isFolderUnchanged(store, mirror);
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

function caseOf(run: Run, entry: Entry, mirror: Mirror, { here, there }: Sighting): Case {
  const names = unseenNames(run.context.store);
  const subject: Case = { entry, agreedAt: mirror, file: here.fileOf(entry), ...there.copyOf(entry) };
  if (entry.pending?.step === "download") subject.unwritten = ALL_FLAGS;
  else if (names !== (mirror.unseenAs ?? names)) subject.unwritten = UNSEEN;
  return subject;
}

function holdsAsItStands(
  { choices }: Run,
  { unkept }: Survey,
  entry: Entry,
  { file, message, agreedAt }: Case,
): boolean {
  if (entry.pending || file?.note !== entry.file || message?.copy !== entry.copy) return false;
  if (!message) return !(choices.upload && appliesTo(choices, agreedAt.folder));
  if (message.copy.bytes === undefined) return false;
  return !file || (message.flags === entry.flags && file.flags === (entry.flags & ~unkept));
}

/** A message that moved between two looks would seem to have been deleted. */
async function hasServerMoved({ client, server }: Run): Promise<boolean> {
  const now = await listMailboxes(client);
  return now.some(({ name, status }) => status?.nextUid !== server.find(name)?.status?.nextUid);
}

/** Undefined if nothing has changed on either side. */
export async function surveyAccount(run: Run): Promise<Survey | undefined> {
  const { record, context } = run;
  const looks = await changedMirrors(run);
  if (looks.length === 0) return undefined;

  const entries = grouped((await record.ledger()).all(), ({ mailbox }) => mailbox);
  const trash: Mirror = { mailbox: TRASH, folder: "", role: "trash", isBegun: true };
  const onGmail = record.mirrors.flatMap(
    ({ mailbox }) => entries.get(mailbox)?.filter(({ copy }) => copy?.gmailId) ?? [],
  );
  const survey: Survey = {
    looks,
    cases: [],
    files: [],
    messages: [],
    trash,
    unkept: context.store.unseenSequences.length > 0 ? 0 : UNSEEN,
    isFirstRun: !record.mirrors.some(({ isBegun, isToBeCreated }) => isBegun && !isToBeCreated),
    isInDoubt: false,
    labelled: grouped(onGmail, ({ copy }) => copy?.gmailId ?? ""),
  };

  const makeCase = new Map([[TRASH, (entry: Entry): Case => ({ entry, agreedAt: trash })]]);
  const quiet = [...(entries.get(TRASH) ?? [])];
  const sightings = new Map<Look, Sighting>();
  for (const mirror of record.mirrors) {
    const own = entries.get(mirror.mailbox) ?? [];
    const look = looks.find((changed) => changed.mirror === mirror);
    const sighting = look ? await sightingOf(run, look, own) : asRecorded(mirror);
    if (!sighting) continue;
    if (look) sightings.set(look, sighting);
    makeCase.set(mirror.mailbox, (entry) => caseOf(run, entry, mirror, sighting));
    survey.files = survey.files.concat(sighting.here.others);
    survey.messages = survey.messages.concat(sighting.there.others);
    for (const entry of own) {
      const subject = look && caseOf(run, entry, mirror, sighting);
      if (subject && !holdsAsItStands(run, survey, entry, subject)) survey.cases.push(subject);
      else quiet.push(entry);
      if (context.pacer.due) await context.pacer.pause({ label: `Checking +${mirror.folder}`, done: 0 });
    }
  }
  for (const [look, { here }] of sightings) look.isUnsteady ||= !here.isSteady();

  const caseOfQuiet = (entry: Entry): Case => makeCase.get(entry.mailbox)?.(entry) ?? { agreedAt: trash };
  const withheldBefore = JSON.stringify(record.mirrors.map(({ withheld }) => withheld));
  const isStudied = await orProblem(run, () =>
    studyNewcomers(run, survey, { entries: quiet, caseOf: caseOfQuiet }),
  );
  for (const look of looks) look.isUnsteady ||= !isStudied;
  survey.isInDoubt =
    withheldBefore !== JSON.stringify(record.mirrors.map(({ withheld }) => withheld)) ||
    (survey.cases.some(({ entry, message }) => entry?.copy && !message) && (await hasServerMoved(run)));
  return survey;
}
