// Finding the deleted mail of every folder, offering it as folders, and purging it.

import { lstatSync, readdirSync, type Stats, unlinkSync } from "node:fs";
import { join } from "node:path";
import { addToGroup, groupBy } from "../../base/collections.ts";
import { attempt, readOr, UserError } from "../../base/errors.ts";
import type { Pacer } from "../../base/pacer.ts";
import { contentHash } from "../../store/content-hash.ts";
import { listFolders } from "../../store/folder-tree.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { fileIdAt, fileIdOf, MessageFile, readHead } from "../../store/message.ts";
import { BACKUP_PREFIX } from "../../store/mh-folder.ts";
import { NumberSet } from "../../store/number-set.ts";
import { MemoryFolder } from "../../store/packed/memory-folder.ts";
import type { MessageRef } from "../../store/reference.ts";
import { STAGED_PREFIX } from "../../system/hidden-files.ts";
import { BackupLog } from "./backups.ts";

const BACKUP_NAME = new RegExp(`^${BACKUP_PREFIX}(\\d+)(\\.\\d+)?$`);

/** Mail that comes back gets a new number, so only this many of a folder's last messages are compared. */
const MAX_COMPARED_ARRIVALS = 500;

/** One name of a file that is no message: a backup, or a hidden link that is kept for undo. */
interface HardLink {
  folder: string;
  path: string;
  status: Stats;
  /** The path of the message that now has a backup's number. Undefined for a hidden link. */
  messagePath: string | undefined;
}

export interface DeletedMessage {
  /** Where it was deleted. */
  folder: string;
  path: string;
  fileId: string;
  deletedMs: number;
  /** Every backup of this file, which includes what earlier refiles left. */
  backups: string[];
}

async function linksByFile(store: MailStore, pacer: Pacer): Promise<Map<string, HardLink[]>> {
  const links = new Map<string, HardLink[]>();
  for (const folder of await listFolders(store.root, pacer)) {
    const directory = store.folderPath(`+${folder}`);
    for (const name of readOr(() => readdirSync(directory), [])) {
      const number = BACKUP_NAME.exec(name)?.[1];
      if (number === undefined && !name.startsWith(STAGED_PREFIX)) continue;
      const path = join(directory, name);
      const status = readOr(() => lstatSync(path), undefined);
      const messagePath = number && join(directory, number);
      if (status?.isFile()) addToGroup(links, fileIdOf(status), { folder, path, status, messagePath });
      if (pacer.due) await pacer.pause({ label: "Looking for deleted mail", done: links.size });
    }
  }
  return links;
}

function messageIdAt(path: string): string | undefined {
  return readOr(() => readHead(new MessageFile(path)).header.get("message-id")?.trim(), undefined);
}

/** mhfixmsg and `anno -noinplace` leave the earlier version of a message as its backup. */
function isEarlierVersion({ path, messagePath = "" }: HardLink): boolean {
  const messageId = messageIdAt(messagePath);
  return messageId !== undefined && messageId === messageIdAt(path);
}

function deletedAmong(
  log: BackupLog,
  fileId: string,
  links: readonly HardLink[],
): DeletedMessage | undefined {
  const backups = links.filter(({ messagePath }) => messagePath !== undefined);
  const timeOf = ({ folder }: HardLink): number => log.get(folder, fileId)?.timeMs ?? 0;
  const [latest] = backups
    .filter(({ folder, status }) => log.isDeleted(folder, status, status.nlink - links.length))
    .sort((a, b) => timeOf(b) - timeOf(a));
  if (!latest || (timeOf(latest) === 0 && isEarlierVersion(latest))) return undefined;
  const { folder, path, status } = latest;
  return {
    folder,
    path,
    fileId,
    deletedMs: timeOf(latest) || status.ctimeMs,
    backups: backups.map(({ path }) => path),
  };
}

/** A folder's latest messages that came after `sinceMs`, by Message-ID. */
function arrivalsIn(store: MailStore, name: string, sinceMs: number): Map<string | undefined, MessageFile[]> {
  const folder = store.folder(`+${name}`);
  const numbers = folder.numbers();
  const arrivals: MessageFile[] = [];
  for (let number = numbers.last; number !== undefined; number = numbers.before(number)) {
    const message = folder.message(number);
    if (arrivals.length === MAX_COMPARED_ARRIVALS || (message.stat().createdMs ?? 0) < sinceMs) break;
    arrivals.push(message);
  }
  return groupBy(arrivals, ({ label }) => messageIdAt(label));
}

/** Leaves out what has since been fetched into its folder again, as after a phone took it out of the trash. */
async function withoutReturned(
  store: MailStore,
  deleted: DeletedMessage[],
  pacer: Pacer,
): Promise<DeletedMessage[]> {
  const remaining: DeletedMessage[] = [];
  for (const [folder, messages] of groupBy(deleted, ({ folder }) => folder)) {
    const earliestMs = messages.reduce(
      (earliest, { deletedMs }) => Math.min(earliest, deletedMs),
      Date.now(),
    );
    const arrivals = readOr(() => arrivalsIn(store, folder, earliestMs), undefined);
    for (const message of messages) {
      const isSame = (arrival: MessageFile): boolean =>
        (arrival.stat().createdMs ?? 0) > message.deletedMs &&
        contentHash(arrival) === contentHash(new MessageFile(message.path));
      const candidates = arrivals?.size ? arrivals.get(messageIdAt(message.path)) : undefined;
      if (!readOr(() => candidates?.some(isSame), false)) remaining.push(message);
      if (pacer.due) await pacer.pause({ label: "Looking for deleted mail", done: remaining.length });
    }
  }
  return remaining;
}

/** Most recently deleted first. */
export async function findDeleted(store: MailStore, pacer: Pacer): Promise<DeletedMessage[]> {
  const log = new BackupLog(store);
  const found: DeletedMessage[] = [];
  for (const [fileId, links] of await linksByFile(store, pacer)) {
    const deleted = deletedAmong(log, fileId, links);
    if (deleted) found.push(deleted);
    if (pacer.due) await pacer.pause({ label: "Looking for deleted mail", done: found.length });
  }
  const byName = new Intl.Collator("en", { numeric: true });
  const stillDeleted = await withoutReturned(store, found, pacer);
  return stillDeleted.sort((a, b) => b.deletedMs - a.deletedMs || byName.compare(b.path, a.path));
}

/** The deleted mail of one folder. Refiling a message leaves its backup where it is, as a leftover. */
class BackupFolder extends MemoryFolder {
  readonly readOnly = false;

  constructor(
    private readonly store: MailStore,
    name: string,
    private readonly deleted: readonly DeletedMessage[],
  ) {
    // A list tells its folders apart by their paths, and may hold the folder itself too.
    super(name, `${store.folderPath(`+${name}`)}/.`, deleted.length);
  }

  get backups(): BackupFolder {
    return this;
  }

  get removed(): NumberSet {
    return this.all.minus(this.present);
  }

  message(number: number): MessageFile {
    if (!this.present.has(number)) throw new UserError(`message ${number} is no longer deleted`);
    return new MessageFile(this.itemFor(this.deleted, number).path);
  }

  remove(numbers: Iterable<number>): void {
    const log = new BackupLog(this.store);
    for (const number of numbers) {
      const { path, fileId, backups } = this.itemFor(this.deleted, number);
      const isLinked = (lstatSync(path, { throwIfNoEntry: false })?.nlink ?? 0) > backups.length;
      log.add(isLinked ? "unknown" : "leftover", this.name, [fileId]);
    }
    this.present = this.present.minus(NumberSet.of(numbers));
  }

  restore(numbers: Iterable<number>): void {
    const log = new BackupLog(this.store);
    for (const number of numbers) {
      const { fileId, deletedMs } = this.itemFor(this.deleted, number);
      log.add("deleted", this.name, [fileId], deletedMs);
    }
    this.present = this.present.union(NumberSet.of(numbers));
  }
}

/** A reference to each, in the same order, for a list to show. */
export function referToDeleted(store: MailStore, deleted: readonly DeletedMessage[]): MessageRef[] {
  const references = new Map<DeletedMessage, MessageRef>();
  for (const [name, messages] of groupBy(deleted.toReversed(), ({ folder }) => folder)) {
    const folder = new BackupFolder(store, name, messages);
    for (const [index, message] of messages.entries())
      references.set(message, { folder, number: index + 1, key: message.fileId });
  }
  return deleted.flatMap((message) => references.get(message) ?? []);
}

/** Removes messages for good. */
export async function purgeDeleted(
  store: MailStore,
  deleted: readonly DeletedMessage[],
  pacer: Pacer,
): Promise<void> {
  const purged = new Set<string>();
  try {
    for (const { fileId, backups } of deleted) {
      // Another message may have been deleted under that name since.
      for (const path of backups)
        if (fileIdAt(path) === fileId) attempt(`remove ${path}`, () => unlinkSync(path));
      purged.add(fileId);
      if (pacer.due) await pacer.pause({ label: "Purging", done: purged.size, total: deleted.length });
    }
  } finally {
    new BackupLog(store).forget(purged);
  }
}
