// The steps that change local messages. A file that has moved since the scan is left for the next pass.

import { renameSync, unlinkSync } from "node:fs";
import { groupBy } from "../../base/collections.ts";
import { attempt } from "../../base/errors.ts";
import { dateText, localDate } from "../../header/date.ts";
import { BackupLog, freeBackupPath } from "../../mail/filing/backups.ts";
import { Filing } from "../../mail/filing/filing.ts";
import { ANSWERED, FLAGGED, type Flags, UNSEEN } from "../../net/imap/flags.ts";
import { annotate, removeAnnotations } from "../../store/annotate.ts";
import { batchSize } from "../../store/batches.ts";
import type { FolderFiles } from "../../store/folder.ts";
import { runHook, runHookForEach } from "../../store/hooks.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { NumberSet } from "../../store/number-set.ts";
import { FLAGGED as FLAGGED_SEQUENCE, type Sequences } from "../../store/sequences.ts";
import { statusOf } from "../../system/file-stamp.ts";
import { syncDirectory } from "../../system/staged-file.ts";
import type { LocalFile } from "../detect/change-set.ts";
import { fileInfoOf, isInPlace, REPLIED } from "../detect/folder.ts";
import type { Step } from "../plan/decide.ts";
import { NO_UID, TRASH } from "../record/entry.ts";
import type { Mirror } from "../record/mirror.ts";
import type { PlanExecutor, StepWith } from "./executor.ts";
import { trashedEntry } from "./remote.ts";

/** What another client has deleted is looked for among this many of the trash's latest UIDs. */
const TRASH_SEARCH_DEPTH = 1000;

interface FlagChange {
  number: number;
  flags: Flags;
  changed: Flags;
}

function applyToSequences(store: MailStore, sequences: Sequences, flagChanges: readonly FlagChange[]): void {
  const sequencesByFlag: [Flags, string[]][] = [
    [UNSEEN, store.unseenSequences],
    [FLAGGED, [FLAGGED_SEQUENCE]],
  ];
  for (const [flag, names] of sequencesByFlag) {
    const changing = flagChanges.filter(({ changed }) => changed & flag);
    const added = changing.flatMap(({ number, flags }) => (flags & flag ? number : []));
    const removed = changing.flatMap(({ number, flags }) => (flags & flag ? [] : number));
    for (const name of names) {
      if (added.length > 0) sequences.add(name, added);
      sequences.remove(name, removed);
    }
  }
}

/** IMAP does not say when a message was answered, so the annotation has the current time. */
export function repliedValue(): string {
  return dateText(localDate(Math.floor(Date.now() / 1000)));
}

/** Gives `work` the steps of one folder, a few milliseconds' worth at a time. */
async function inFolderBatches<Kind extends Step>(
  executor: PlanExecutor,
  steps: readonly Kind[],
  fileOf: (step: Kind) => LocalFile | undefined,
  work: (folder: FolderFiles, batch: Kind[]) => Promise<void> | void,
): Promise<void> {
  const { store, pacer } = executor.run.context;
  for (const [mirror, group] of groupBy(steps, (step) => fileOf(step)?.mirror)) {
    if (!mirror) continue;
    await executor.attempt(group, async () => {
      const folder = store.folder(`+${mirror.folder}`);
      const size = batchSize(group.length);
      for (let done = 0; done < group.length; done += size) {
        if (pacer.due) await pacer.pause({ label: `Updating +${folder.name}`, done, total: group.length });
        await work(folder, group.slice(done, done + size));
      }
    });
  }
}

function verifiedSteps<Kind extends Step>(
  executor: PlanExecutor,
  folder: FolderFiles,
  batch: readonly Kind[],
): Kind[] {
  return batch.filter((step) => executor.verifyFile(step, folder, step.file));
}

function setRepliedAnnotation(folder: FolderFiles, step: StepWith<"file">): void {
  const { number } = step.file.info;
  const path = folder.messagePath(number);
  const replied = !step.file.info.replied;
  // The file's other links are other copies, with flags of their own.
  const options = { inPlace: statusOf(path)?.nlink === 1, preserveTimes: true };
  if (replied) annotate(path, REPLIED, [repliedValue()], options);
  else removeAnnotations(path, REPLIED, (all) => all, options);
  step.file = { ...step.file, info: fileInfoOf(number, folder.message(number).stat(), replied) };
}

const ownFile = ({ file }: Step): LocalFile | undefined => file;

export async function storeLocalFlags(executor: PlanExecutor): Promise<void> {
  const { store, pacer } = executor.run.context;
  const sequenced = executor.remainingWith(["file"], ({ localChanges }) => localChanges & ~ANSWERED);
  await inFolderBatches(executor, sequenced, ownFile, (folder, batch) => {
    folder.updateSequences((sequences) => {
      const flagChanges = verifiedSteps(executor, folder, batch).map(({ file, localChanges }) => ({
        number: file.info.number,
        flags: file.flags ^ localChanges,
        changed: localChanges,
      }));
      applyToSequences(store, sequences, flagChanges);
    });
  });
  const answered = executor.remainingWith(["file"], ({ localChanges }) => localChanges & ANSWERED);
  await inFolderBatches(executor, answered, ownFile, async (folder, batch) => {
    for (const step of batch) {
      for (const present of verifiedSteps(executor, folder, [step])) setRepliedAnnotation(folder, present);
      if (pacer.due) await pacer.pause({ label: `Updating +${folder.name}`, done: 0 });
    }
  });
}

/** Returns the steps whose files it has renamed with a comma. */
async function backUp(
  executor: PlanExecutor,
  folder: FolderFiles,
  batch: readonly Step[],
  fileOf: (step: Step) => LocalFile | undefined,
): Promise<Step[]> {
  const numbers = batch.flatMap((step) => fileOf(step)?.info.number ?? []);
  await runHookForEach(executor.run.context, "del", folder, numbers);
  const present = batch.flatMap((step) => {
    const file = fileOf(step);
    return executor.verifyFile(step, folder, file) ? { step, number: file.info.number } : [];
  });
  // Update the sequences first: after a kill, the next message with that number would inherit them.
  folder.updateSequences((sequences) => sequences.forget(NumberSet.of(present.map(({ number }) => number))));
  const removed = present.filter(({ step, number }) => {
    const path = folder.messagePath(number);
    if (!executor.verifyFile(step, folder, fileOf(step))) return false;
    attempt(`remove ${path}`, () => renameSync(path, freeBackupPath(folder, number)));
    return true;
  });
  syncDirectory(folder.path);
  return removed.map(({ step }) => step);
}

export async function removeDuplicateFiles(executor: PlanExecutor): Promise<void> {
  const duplicate = ({ duplicateFile }: Step): LocalFile | undefined => duplicateFile;
  await inFolderBatches(executor, executor.remaining(duplicate), duplicate, async (folder, batch) => {
    const removed = await backUp(executor, folder, batch, duplicate);
    const fileIds = removed.flatMap((step) => duplicate(step)?.info.fileId ?? []);
    new BackupLog(executor.run.context.store).add("leftover", folder.name, fileIds);
  });
}

/** The entries stay as trashed ones, so that if a file is restored, its copy is moved back and not uploaded. */
export async function removeLocal(executor: PlanExecutor): Promise<void> {
  const fromUid = Math.max(1, executor.run.mailboxList.uidNext(TRASH) - TRASH_SEARCH_DEPTH);
  const steps = executor.remaining(({ action }) => action === "remove");
  await inFolderBatches(executor, steps, ownFile, async (folder, batch) => {
    const removed = await backUp(executor, folder, batch, ownFile);
    executor.log.put(
      removed.map((step) => ({
        ...trashedEntry(executor, step, fromUid),
        file: undefined,
        remote: step.entry?.remote,
      })),
    );
    executor.complete(removed);
  });
}

type RefileStep = StepWith<"file" | "message">;

/** Unlike `refile`, this records its progress and updates the source's sequences before it unlinks, so it can resume. */
function refileBatch(
  executor: PlanExecutor,
  source: FolderFiles,
  target: FolderFiles,
  mirror: Mirror,
  batch: RefileStep[],
) {
  const { log } = executor;
  const logIntent = (hasSequences: boolean): void => {
    const pending = { step: "refile" as const, to: mirror.mailbox, hasSequences };
    log.put(
      batch.map((step) => {
        const entry = executor.entryFor(step, step.file.mirror, { pending });
        return { ...entry, remote: { ...step.message.remote, ...entry.remote, uid: NO_UID } };
      }),
    );
  };
  logIntent(false);
  const filing = new Filing(target, false);
  for (const { file } of batch) filing.add(file.info.number, source.message(file.info.number));
  const newNumbers = filing.commit(source.sequenceFile.read());
  logIntent(true);
  source.updateSequences((sequences) => sequences.forget(NumberSet.of(newNumbers.keys())));
  for (const { file } of batch)
    if (isInPlace(source, file.info)) unlinkSync(source.messagePath(file.info.number));
  syncDirectory(source.path);

  log.put(
    batch.map((step) => {
      const number = newNumbers.get(step.file.info.number) ?? 0;
      const file = fileInfoOf(number, target.message(number).stat(), step.file.info.replied);
      return executor.entryFor(step, mirror, { file });
    }),
  );
  executor.complete(batch);
  return newNumbers;
}

export async function refileLocal(executor: PlanExecutor): Promise<void> {
  const { context } = executor.run;
  const steps = executor.remainingWith(["file", "message"], ({ action }) => action === "refile");
  for (const [mirror, group] of groupBy(steps, ({ message }) => message.mirror)) {
    let target: FolderFiles | undefined;
    await inFolderBatches(executor, group, ownFile, async (source, batch) => {
      target ??= context.store.folder(`+${mirror.folder}`);
      const newNumbers = refileBatch(
        executor,
        source,
        target,
        mirror,
        verifiedSteps(executor, source, batch),
      );
      for (const [former, number] of newNumbers) {
        await runHook(context, "ref", source.messagePath(former), target.messagePath(number));
      }
    });
  }
}
