// Which mailboxes are mirrored.

import { existsSync, realpathSync } from "node:fs";
import { UserError } from "../base/errors.ts";
import { type Account, readAccounts } from "../net/accounts/accounts.ts";
import { isGmail } from "../net/imap/capabilities.ts";
import type { Mailbox, SpecialUse } from "../net/imap/mailboxes.ts";
import { mailboxNameFor } from "../net/imap/mailboxes.ts";
import { listFolders } from "../store/folder-tree.ts";
import type { MailStore } from "../store/mail-store.ts";
import { defaultFolder, inboxFolder, isWithin, matchesAny, specialFolder } from "./folder-names.ts";
import type { Mirror, MirrorRole } from "./record/mirror.ts";
import type { SyncRun } from "./run.ts";

/** Mailboxes are given folder names, and are synced, in this order. */
const ROLES = new Map<SpecialUse, MirrorRole>([
  ["inbox", "inbox"],
  ["sent", "sent"],
  ["archive", "plain"],
  ["all", "all"],
  ["plain", "plain"],
]);

/** Whether a folder is the drafts', or another synced account's. Mirroring it would upload their mail. */
export function foreignFolders(store: MailStore, account: Account): (folder: string) => boolean {
  const inbox = inboxFolder(store, account);
  const others = readAccounts(store).filter(({ name, sync }) => sync && name !== account.name);
  const rival = others.find(
    (other) => other.sync?.under === account.sync?.under || inboxFolder(store, other) === inbox,
  );
  if (rival) {
    throw new UserError(`Account-${rival.name} syncs +${inbox} too; give one of them a folder such as +work`);
  }
  const trees = others.flatMap(({ sync }) => sync?.under ?? []).filter((under) => !isWithin(inbox, under));
  return (folder) => folder === store.draftFolderName || trees.some((tree) => isWithin(folder, tree));
}

/** Equal for two names of one directory, whether by a symbolic link or on a case-insensitive file system. */
function canonicalPath(store: MailStore, folder: string): string {
  const path = store.folderPath(`+${folder}`);
  return (existsSync(path) ? realpathSync(path) : path).toLowerCase();
}

function isChosen({ sync }: Account, names: string[]): boolean {
  const { only = [], except = [] } = sync ?? {};
  return (only.length === 0 || matchesAny(only, names)) && !matchesAny(except, names);
}

/** The mailboxes that may be mirrored, the special ones first. */
function candidatesOf({ client, mailboxList }: SyncRun): Mailbox[] {
  const { mailboxes } = mailboxList;
  const trash = mailboxes.find(({ specialUse }) => specialUse === "trash")?.levels;
  const isInTrash = ({ levels }: Mailbox): boolean => !!trash?.every((level, at) => levels[at] === level);
  const hasArchive = mailboxes.some(({ specialUse }) => specialUse === "archive" && !isGmail(client));
  return [...ROLES.keys()]
    .filter((specialUse) => specialUse !== "all" || (isGmail(client) && !hasArchive))
    .flatMap((specialUse) =>
      mailboxes.filter((mailbox) => mailbox.specialUse === specialUse && !isInTrash(mailbox)),
    );
}

/** The mirrors for local folders that the user wants a mailbox for. */
async function mirrorsToCreate(run: SyncRun, isFree: (folder: string) => boolean): Promise<Mirror[]> {
  const { context, account, client, options } = run;
  const { under, create = [] } = account.sync ?? {};
  const listed = create.length > 0 ? await listFolders(context.store.root, context.pacer) : [];
  const folders = new Set(listed.filter((folder) => matchesAny(create, [folder])));
  if (options.create !== undefined) folders.add(options.create);
  const specialNames = new Map([
    [specialFolder(account, "outbox"), "Sent"],
    [specialFolder(account, "archive"), "Archive"],
  ]);
  return [...folders]
    .filter((folder) => !run.record.mirrors.some((mirror) => mirror.folder === folder))
    .filter((folder) => isWithin(folder, under ?? folder) && isFree(folder))
    .map((folder): Mirror => {
      const path = specialNames.get(folder) ?? folder.slice(under === undefined ? 0 : under.length + 1);
      const mailbox = mailboxNameFor(client, path.split("/"));
      return {
        mailbox,
        folder,
        role: path === "Sent" ? "sent" : "plain",
        isInitialized: true,
        isToBeCreated: true,
      };
    })
    .filter(({ mailbox, folder }) => !run.mailboxList.find(mailbox) && isChosen(account, [mailbox, folder]));
}

/**
 * The mirrors for this pass. One that is recorded keeps its folder, also while its mailbox is missing,
 * until the profile no longer asks for it.
 */
export async function chooseMirrors(run: SyncRun): Promise<Mirror[]> {
  const { account, record, mailboxList } = run;
  const { store } = run.context;
  const isForeign = foreignFolders(store, account);
  const candidates = candidatesOf(run);
  const mirrors = record.mirrors.filter(({ mailbox, folder, role }) => {
    const listed = mailboxList.find(mailbox);
    if (listed && !candidates.includes(listed)) return false;
    if (isForeign(folder) || (role === "inbox" && folder !== inboxFolder(store, account))) return false;
    return isChosen(account, [listed?.levels.join("/") ?? mailbox, folder]);
  });

  const isFree = (folder: string): boolean => {
    const path = canonicalPath(store, folder);
    return !isForeign(folder) && !mirrors.some((mirror) => canonicalPath(store, mirror.folder) === path);
  };
  for (const mailbox of candidates) {
    if (mirrors.some((mirror) => mirror.mailbox === mailbox.name)) continue;
    const preferred = defaultFolder(store, account, mailbox, mailboxList.mailboxes);
    if (!isChosen(account, [mailbox.levels.join("/"), preferred])) continue;
    const stem = isForeign(preferred) ? preferred.replaceAll("/", "_") : preferred;
    let folder = preferred;
    for (let count = 2; !isFree(folder); count++) folder = `${stem}-${count}`;
    mirrors.push({ mailbox: mailbox.name, folder, role: ROLES.get(mailbox.specialUse) ?? "plain" });
  }
  return [...mirrors, ...(await mirrorsToCreate(run, isFree))];
}
