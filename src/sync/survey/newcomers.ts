// Learning enough about the messages that no entry names for the plan to place them.

import { groupBy } from "../../base/collections.ts";
import { headerHashIn } from "../../store/content-hash.ts";
import { type Entry, TRASH } from "../record/entry.ts";
import { isBacklog, wasWithheld } from "../record/mirror.ts";
import type { Run } from "../run.ts";
import { describeMessages, identifyMessages, knownCase, knownFile } from "./identify.ts";
import { findOutside } from "./outside.ts";
import { seekInAllMail, seekInTrash } from "./seeking.ts";
import { isSameSending } from "./sending-names.ts";
import type { Case, RemoteMessage, Survey } from "./survey.ts";

/** The entries that hold as they stand, and the way to make a case of one after all. */
export interface QuietEntries {
  entries: Entry[];
  caseOf(entry: Entry): Case;
}

function recall(survey: Survey, quiet: QuietEntries, isConcerned: (entry: Entry) => boolean): void {
  const groups = groupBy(quiet.entries, isConcerned);
  quiet.entries = groups.get(false) ?? [];
  for (const entry of groups.get(true) ?? []) survey.cases.push(quiet.caseOf(entry));
}

/** A new file may be one that was deleted, one from a local folder, or the Fcc of mail that has come. */
function recallForFiles(survey: Survey, quiet: QuietEntries): void {
  if (survey.files.length === 0) return;
  const keys = new Set(survey.files.map(({ key }) => key));
  const sendings = new Set(survey.files.map(({ sendingNames }) => sendingNames?.[0]));
  recall(survey, quiet, ({ key, file, sent, mailbox }) =>
    !file || mailbox === TRASH ? keys.has(key) : !!sent?.names.some((name) => sendings.has(name)),
  );
}

/** A new message may be one that was local until now, one out of Gmail's archive, or a provider's Fcc. */
function recallForMessages(survey: Survey, quiet: QuietEntries, allMail: string | undefined): void {
  const described = survey.messages.filter(({ header }) => header);
  if (described.length === 0) return;
  const headerKeys = new Set(described.map(({ header }) => header?.key));
  const gmailIds = new Set(described.flatMap(({ copy }) => copy.gmailId ?? []));
  const sendings = described.flatMap(
    ({ mirror, header }) => (mirror.role === "sent" && header?.sendingNames) || [],
  );
  recall(survey, quiet, ({ key, copy, sent, mailbox }) => {
    if (mailbox === TRASH) return false;
    if (!copy) return headerKeys.has(headerHashIn(key));
    if (mailbox === allMail) return gmailIds.has(copy.gmailId ?? "");
    return !!sent?.isUploaded && isSameSending(sent.names, sendings);
  });
}

/** Those that may be mail which we have. A first run into empty folders thus fetches no header twice. */
function worthDescribing(survey: Survey, quiet: QuietEntries): RemoteMessage[] {
  const hasNothing = survey.files.length + survey.cases.length + quiet.entries.length === 0;
  return survey.messages.filter(({ mirror, copy }) => {
    const isCompared = mirror.backlog?.isCompared && isBacklog(mirror, copy) && !wasWithheld(mirror, copy);
    return !hasNothing && !isCompared;
  });
}

export async function studyNewcomers(run: Run, survey: Survey, quiet: QuietEntries): Promise<void> {
  const all = run.record.mirrors.find(({ role }) => role === "all");
  recallForFiles(survey, quiet);
  const sought = [...(await seekInTrash(run, survey)), ...(all ? await seekInAllMail(run, survey, all) : [])];
  survey.messages = [...survey.messages, ...sought];

  // What the server made of an upload is needed to know the copy again, should it move.
  const uploads = survey.cases.flatMap(({ message }) =>
    message && message.copy.bytes === undefined ? message : [],
  );
  await describeMessages(run, [...worthDescribing(survey, quiet), ...uploads]);
  recallForMessages(survey, quiet, all?.mailbox);

  const inbox = survey.isFirstRun ? survey.messages.filter(({ mirror }) => mirror.role === "inbox") : [];
  const outside = await findOutside(run, inbox);
  await identifyMessages(run, survey.messages, [
    ...survey.cases.flatMap((subject) => knownCase(run, subject)),
    ...survey.files.map(({ mirror, note, key }) => knownFile(run, mirror.folder, note.number, key)),
    ...outside,
  ]);
  const keysOutside = new Set(outside.map(({ key }) => key));
  for (const message of inbox) if (keysOutside.has(message.key ?? "")) message.unwanted = "held outside";
}
