// The steps that change the folders' messages. A file that has moved since the survey is left for the next pass.

import { lstatSync, renameSync, unlinkSync } from "node:fs";
import { groupBy } from "../../base/collections.ts";
import { attempt } from "../../base/errors.ts";
import { dateText, localDate } from "../../header/date.ts";
import { Filing } from "../../mail/filing/filing.ts";
import { ANSWERED, FLAGGED, type Flags, UNSEEN } from "../../net/imap/flags.ts";
import { annotate, removeAnnotations } from "../../store/annotate.ts";
import { batchSize } from "../../store/batches.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { runHook, runHookForEach } from "../../store/hooks.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { BACKUP_PREFIX } from "../../store/mh-folder.ts";
import { NumberSet } from "../../store/number-set.ts";
import { FLAGGED as FLAGGED_SEQUENCE, type Sequences } from "../../store/sequences.ts";
import { syncDirectory } from "../../system/staged-file.ts";
import type { Step } from "../plan/decide.ts";
import { NO_UID } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import { isInPlace, noteOf, REPLIED } from "../survey/folder.ts";
import type { LocalFile } from "../survey/survey.ts";
import type { Doing, StepWith } from "./doing.ts";

interface Marking {
  number: number;
  flags: Flags;
  changed: Flags;
}

function applyMarks(store: MailStore, sequences: Sequences, markings: readonly Marking[]): void {
  const kept: [Flags, string[]][] = [
    [UNSEEN, store.unseenSequences],
    [FLAGGED, [FLAGGED_SEQUENCE]],
  ];
  for (const [flag, names] of kept) {
    const changing = markings.filter(({ changed }) => changed & flag);
    const added = changing.flatMap(({ number, flags }) => (flags & flag ? number : []));
    const removed = changing.flatMap(({ number, flags }) => (flags & flag ? [] : number));
    for (const name of names) {
      if (added.length > 0) sequences.add(name, added);
      sequences.remove(name, removed);
    }
  }
}

/** The server does not say when a message was answered, so the annotation says when we heard of it. */
export function repliedValue(): string {
  return dateText(localDate(Math.floor(Date.now() / 1000)));
}

/** Gives `work` the steps of one folder, a few milliseconds' worth at a time. */
async function inLots<Kind extends Step>(
  doing: Doing,
  steps: readonly Kind[],
  fileOf: (step: Kind) => LocalFile | undefined,
  work: (folder: FolderFiles, lot: Kind[]) => Promise<void> | void,
): Promise<void> {
  const { store, pacer } = doing.run.context;
  for (const [mirror, group] of groupBy(steps, (step) => fileOf(step)?.mirror)) {
    if (!mirror) continue;
    await doing.attempt(group, async () => {
      const folder = store.folder(`+${mirror.folder}`);
      const size = batchSize(group.length);
      for (let done = 0; done < group.length; done += size) {
        if (pacer.due) await pacer.pause({ label: `Updating +${folder.name}`, done, total: group.length });
        await work(folder, group.slice(done, done + size));
      }
    });
  }
}

function stillThere<Kind extends Step>(doing: Doing, folder: FolderFiles, lot: readonly Kind[]): Kind[] {
  return lot.filter((step) => doing.stillHas(step, folder, step.file));
}

function markAnswered(folder: FolderFiles, step: StepWith<"file">): void {
  const { number } = step.file.note;
  const path = folder.messagePath(number);
  const replied = !!(step.flags & ANSWERED);
  const options = { inPlace: true, preserveTimes: true };
  if (replied) annotate(path, REPLIED, [repliedValue()], options);
  else removeAnnotations(path, REPLIED, (all) => all, options);
  step.file = { ...step.file, note: noteOf(number, folder.message(number).stat(), replied) };
}

const ownFile = ({ file }: Step): LocalFile | undefined => file;

export async function markHere(doing: Doing): Promise<void> {
  const { store, pacer } = doing.run.context;
  const sequenced = doing.remainingWith(["file"], ({ changedHere }) => changedHere & ~ANSWERED);
  await inLots(doing, sequenced, ownFile, (folder, lot) => {
    folder.updateSequences((sequences) => {
      const markings = stillThere(doing, folder, lot).map(({ file, flags, changedHere }) => ({
        number: file.note.number,
        flags,
        changed: changedHere,
      }));
      applyMarks(store, sequences, markings);
    });
  });
  const answered = doing.remainingWith(["file"], ({ changedHere }) => changedHere & ANSWERED);
  await inLots(doing, answered, ownFile, async (folder, lot) => {
    for (const step of lot) {
      for (const present of stillThere(doing, folder, [step])) markAnswered(folder, present);
      if (pacer.due) await pacer.pause({ label: `Updating +${folder.name}`, done: 0 });
    }
  });
}

/** An earlier backup may be the last copy of its message, so it is never replaced. */
function freeBackupPath(folder: FolderFiles, number: number): string {
  const usual = `${folder.path}/${BACKUP_PREFIX}${number}`;
  let path = usual;
  for (let count = 2; lstatSync(path, { throwIfNoEntry: false }); count++) path = `${usual}.${count}`;
  return path;
}

/** Returns the steps whose files it has renamed with a comma. */
async function backUp(
  doing: Doing,
  folder: FolderFiles,
  lot: readonly Step[],
  fileOf: (step: Step) => LocalFile | undefined,
): Promise<Step[]> {
  const numbers = lot.flatMap((step) => fileOf(step)?.note.number ?? []);
  await runHookForEach(doing.run.context, "del", folder, numbers);
  const present = lot.flatMap((step) => {
    const file = fileOf(step);
    return doing.stillHas(step, folder, file) ? { step, number: file.note.number } : [];
  });
  // The marks go first, or after a kill the next message of that number would get them.
  folder.updateSequences((sequences) => sequences.forget(NumberSet.of(present.map(({ number }) => number))));
  const removed = present.filter(({ step, number }) => {
    const path = folder.messagePath(number);
    if (!doing.stillHas(step, folder, fileOf(step))) return false;
    attempt(`remove ${path}`, () => renameSync(path, freeBackupPath(folder, number)));
    return true;
  });
  syncDirectory(folder.path);
  return removed.map(({ step }) => step);
}

export async function removeSpareFiles(doing: Doing): Promise<void> {
  const spare = ({ spareFile }: Step): LocalFile | undefined => spareFile;
  await inLots(doing, doing.remaining(spare), spare, async (folder, lot) => {
    await backUp(doing, folder, lot, spare);
  });
}

export async function removeHere(doing: Doing): Promise<void> {
  const steps = doing.remaining(({ action }) => action === "remove");
  await inLots(doing, steps, ownFile, async (folder, lot) => {
    const removed = await backUp(doing, folder, lot, ownFile);
    doing.ledger.drop(removed.flatMap(({ entry }) => entry ?? []));
    doing.complete(removed);
  });
}

type Refiling = StepWith<"file" | "message">;

/** The originals go last, and after their marks, which the next message of that number would otherwise get. */
function refileLot(doing: Doing, source: FolderFiles, target: FolderFiles, mirror: Mirror, lot: Refiling[]) {
  const { ledger } = doing;
  const note = (isMarked: boolean): void => {
    const pending = { step: "refile" as const, to: mirror.mailbox, isMarked };
    ledger.put(
      lot.map((step) => {
        const entry = doing.entryFor(step, step.file.mirror, { pending });
        return { ...entry, copy: { ...step.message.copy, ...entry.copy, uid: NO_UID } };
      }),
    );
  };
  note(false);
  const filing = new Filing(target, false);
  for (const { file } of lot) filing.add(file.note.number, source.message(file.note.number));
  const newNumbers = filing.commit(source.sequenceFile.read());
  note(true);
  source.updateSequences((sequences) => sequences.forget(NumberSet.of(newNumbers.keys())));
  for (const { file } of lot)
    if (isInPlace(source, file.note)) unlinkSync(source.messagePath(file.note.number));
  syncDirectory(source.path);

  ledger.put(
    lot.map((step) => {
      const number = newNumbers.get(step.file.note.number) ?? 0;
      const file = noteOf(number, target.message(number).stat(), step.file.note.replied);
      return doing.entryFor(step, mirror, { file });
    }),
  );
  doing.complete(lot);
  return newNumbers;
}

export async function refileHere(doing: Doing): Promise<void> {
  const { context } = doing.run;
  const steps = doing.remainingWith(["file", "message"], ({ action }) => action === "refile");
  for (const [mirror, group] of groupBy(steps, ({ message }) => message.mirror)) {
    let target: FolderFiles | undefined;
    await inLots(doing, group, ownFile, async (source, lot) => {
      target ??= context.store.folder(`+${mirror.folder}`);
      for (const [former, number] of refileLot(
        doing,
        source,
        target,
        mirror,
        stillThere(doing, source, lot),
      )) {
        await runHook(context, "ref", source.messagePath(former), target.messagePath(number));
      }
    });
  }
}
