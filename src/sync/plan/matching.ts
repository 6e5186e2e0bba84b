// Working out which files and which of the server's messages are the same mail.

import { groupBy } from "../../base/collections.ts";
import type { Pacer } from "../../base/pacer.ts";
import { headerHashIn } from "../../store/content-hash.ts";
import { TRASH } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import { isSameSending } from "../survey/sending-names.ts";
import type { Case, LocalFile, RemoteMessage, Survey } from "../survey/survey.ts";

/** Things that no case has claimed yet. Each answers once, so mail that is there twice stays there twice. */
class Pool<Item extends { key?: string }> {
  readonly rest: Set<Item>;
  private readonly byKey: Map<string | undefined, Item[]>;

  constructor(items: readonly Item[]) {
    this.rest = new Set(items);
    this.byKey = groupBy(items, ({ key }) => key);
  }

  find(key: string | undefined, fits: (item: Item) => boolean): Item | undefined {
    return key === undefined
      ? undefined
      : this.byKey.get(key)?.find((item) => this.rest.has(item) && fits(item));
  }

  take(key: string | undefined, fits: (item: Item) => boolean): Item | undefined {
    const item = this.find(key, fits);
    if (item) this.rest.delete(item);
    return item;
  }
}

type Files = Pool<LocalFile>;
type Messages = Pool<RemoteMessage>;

function isOrdinary({ role }: Mirror): boolean {
  return role !== "all" && role !== "trash";
}

/** A move whose result is there has happened, so the two sides now agree on its target. */
function finishMoves(cases: readonly Case[], messages: Messages): void {
  for (const subject of cases) {
    const { key, pending } = subject.entry ?? {};
    const moved =
      pending?.step === "move" && messages.find(key, ({ mirror }) => mirror.mailbox === pending.to);
    if (!moved) continue;
    // Two labels of one message both lead to the same place in All Mail.
    if (moved.mirror.role !== "all") messages.rest.delete(moved);
    subject.spareMessage = subject.message ?? subject.marked;
    subject.message = moved;
    subject.agreedAt = moved.mirror;
  }
}

/** Among copies of one message, the best claim to a file comes first. */
function findFiles(cases: readonly Case[], files: Files): void {
  const claims: ((subject: Case, file: LocalFile) => boolean)[] = [
    ({ entry }, { note }) => note.identity === entry?.file?.identity,
    ({ entry, agreedAt }, { mirror, note }) => mirror === agreedAt && note.number === entry?.file?.number,
    ({ agreedAt }, { mirror }) => mirror === agreedAt,
    ({ agreedAt }) => agreedAt.role !== "trash",
    () => true,
  ];
  const refiled = cases.map(({ entry }) => {
    const pending = entry?.pending;
    return (
      pending?.step === "refile" && files.take(entry?.key, ({ mirror }) => mirror.mailbox === pending.to)
    );
  });
  for (const claim of claims) {
    for (const subject of cases)
      subject.file ??= files.take(subject.entry?.key, (file) => claim(subject, file));
  }
  for (const [index, subject] of cases.entries()) {
    const file = refiled[index];
    const pending = subject.entry?.pending;
    if (!file || pending?.step !== "refile") continue;
    // Of two files, the one that is sure to have the sequences stays.
    if (subject.file && !pending.isMarked) subject.spareFile = file;
    else [subject.spareFile, subject.file, subject.agreedAt] = [subject.file, file, file.mirror];
  }
}

function findMessages(cases: readonly Case[], messages: Messages): void {
  const wasThere = ({ entry }: Case): boolean => !!(entry?.copy || entry?.pending);
  const claims: ((subject: Case, mirror: Mirror) => boolean)[] = [
    ({ agreedAt }, mirror) => mirror === agreedAt && isOrdinary(mirror),
    ({ file }, mirror) => mirror === file?.mirror && isOrdinary(mirror),
    (subject, mirror) => wasThere(subject) && isOrdinary(mirror),
    (subject, mirror) => wasThere(subject) && (mirror.role === "all" || mirror === subject.agreedAt),
  ];
  for (const claim of claims) {
    for (const subject of cases) {
      subject.message ??= messages.take(subject.entry?.key, ({ mirror }) => claim(subject, mirror));
    }
  }
}

/** On Gmail a message stays in All Mail when it gets a label, but it is archived no longer. */
function followLabels(cases: readonly Case[], messages: Messages): void {
  for (const subject of cases) {
    if (subject.message?.mirror.role !== "all") continue;
    subject.message =
      messages.take(subject.entry?.key, ({ mirror }) => isOrdinary(mirror)) ?? subject.message;
  }
}

function asProvidersCopy(message: RemoteMessage, headerKey = message.header?.key): RemoteMessage {
  return { ...message, copy: { ...message.copy, headerKey } };
}

/** Where the provider files sent mail itself, its copy and our Fcc are one message, whichever came first. */
function joinSendings(cases: Case[], files: Files, messages: Messages): void {
  const filed = [...messages.rest].filter(({ mirror }) => mirror.role === "sent");
  const byName = new Map(
    filed.flatMap((copy) => copy.header?.sendingNames.map((name) => [name, copy]) ?? []),
  );
  const takeCopy = (names: readonly string[] | undefined): RemoteMessage | undefined => {
    const copy = byName.get(names?.[0] ?? "");
    return copy && messages.rest.delete(copy) ? asProvidersCopy(copy) : undefined;
  };

  for (const subject of cases) {
    const { sent } = subject.entry ?? {};
    if (!sent || subject.file?.mirror.role !== "sent" || subject.spareMessage || subject.spareFile) continue;
    if (sent.isUploaded) {
      const copy = takeCopy(sent.names);
      if (copy) [subject.spareMessage, subject.message] = [subject.message ?? subject.marked, copy];
    } else if (subject.message) {
      const fcc = [...files.rest].find(({ sendingNames }) => isSameSending(sendingNames, sent.names));
      if (!fcc) continue;
      files.rest.delete(fcc);
      subject.message = asProvidersCopy(subject.message, headerHashIn(subject.file.key));
      [subject.spareFile, subject.file] = [subject.file, fcc];
    }
  }
  for (const file of files.rest) {
    const message = takeCopy(file.sendingNames);
    if (message && files.rest.delete(file)) cases.push({ agreedAt: file.mirror, file, message });
  }
}

function pairNewcomers(cases: Case[], files: Files, messages: Messages): void {
  for (const file of files.rest) {
    const message = messages.take(file.key, ({ mirror }) => mirror === file.mirror);
    if (message && files.rest.delete(file)) cases.push({ agreedAt: file.mirror, file, message });
  }
}

/** Mail from one-way fetching has since been filed on either side. Filing takes mail out of the inbox. */
function pairAcrossFolders(cases: Case[], files: Files, messages: Messages): void {
  for (const file of files.rest) {
    // The Fcc of a message and the copy that came back are two.
    if (file.mirror.role === "sent") continue;
    const message = messages.take(file.key, ({ mirror }) => isOrdinary(mirror) && mirror.role !== "sent");
    if (!message) continue;
    files.rest.delete(file);
    cases.push({ agreedAt: message.mirror.role === "inbox" ? message.mirror : file.mirror, file, message });
  }
}

/** Completes the cases of the survey, and adds one for each other message that it came across. */
export async function matchMail(survey: Survey, pacer: Pacer): Promise<Case[]> {
  const files = new Pool(survey.files);
  const messages = new Pool(survey.messages);
  let { cases } = survey;
  const stages = [
    () => finishMoves(cases, messages),
    () => findFiles(cases, files),
    () => {
      // Mail in the trash matters only if its file is back.
      cases = cases.filter(({ entry, file }) => file || entry?.mailbox !== TRASH);
    },
    () => findMessages(cases, messages),
    () => followLabels(cases, messages),
    () => pairNewcomers(cases, files, messages),
    () => joinSendings(cases, files, messages),
    () => survey.isFirstRun && pairAcrossFolders(cases, files, messages),
  ];
  for (const stage of stages) {
    stage();
    if (pacer.due) await pacer.pause({ label: "Planning", done: 0 });
  }
  for (const file of files.rest) cases.push({ agreedAt: file.mirror, file });
  for (const message of messages.rest) cases.push({ agreedAt: message.mirror, message });
  return cases;
}
