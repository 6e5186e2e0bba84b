// Which mailboxes are mirrored.

import { existsSync, realpathSync } from "node:fs";
import { UserError } from "../base/errors.ts";
import { type Account, readAccounts } from "../net/accounts/accounts.ts";
import { behaviorOf } from "../net/accounts/providers.ts";
import { isGmail } from "../net/imap/capabilities.ts";
import { type Mailbox, mailboxNameFor, type SpecialUse } from "../net/imap/mailboxes.ts";
import { listFolders } from "../store/folder-tree.ts";
import type { MailStore } from "../store/mail-store.ts";
import { defaultFolder, inboxFolder, isChosen, isWithin, matchesAny, specialFolder } from "./folder-names.ts";
import type { Mirror, MirrorRole } from "./record/mirror.ts";
import type { SyncRun } from "./run.ts";
import { dropMailboxRequest, requestedFolders } from "./status.ts";
import { ignoringNonMail } from "./unusable-mailboxes.ts";

/** Mailboxes are given folder names, and are synced, in this order. */
const ROLES = new Map<SpecialUse, MirrorRole>([
  ["inbox", "inbox"],
  ["sent", "sent"],
  ["archive", "plain"],
  ["all", "all"],
  ["junk", "plain"],
  ["plain", "plain"],
]);

/** Stands for Gmail's All Mail, where the user has hidden it from IMAP. */
const HIDDEN_ALL_MAIL = "\\All";

/** Whether a folder is the drafts', or another synced account's. Mirroring it would upload their mail. */
export function foreignFolders(store: MailStore, account: Account): (folder: string) => boolean {
  const inbox = inboxFolder(store, account);
  const others = readAccounts(store).filter(({ name, sync }) => sync && name !== account.name);
  const conflicting = others.find(
    (other) => other.sync?.under === account.sync?.under || inboxFolder(store, other) === inbox,
  );
  if (conflicting) {
    throw new UserError(
      `Account-${conflicting.name} syncs +${inbox} too; give one of them a folder such as +work`,
    );
  }
  const trees = others.flatMap(({ sync }) => sync?.under ?? []).filter((under) => !isWithin(inbox, under));
  return (folder) => folder === store.draftFolderName || trees.some((tree) => isWithin(folder, tree));
}

/** Equal for two names of one directory, whether by a symbolic link or on a case-insensitive file system. */
function canonicalPath(store: MailStore, folder: string): string {
  const path = store.folderPath(`+${folder}`);
  return (existsSync(path) ? realpathSync(path) : path).toLowerCase();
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

/** A mirror for a folder that has no mailbox yet. */
function mirrorWithoutMailbox({ account, client }: SyncRun, folder: string): Mirror {
  const named = (path: string) => ({ mailbox: mailboxNameFor(client, path.split("/")), folder });
  if (folder === specialFolder(account, "sent")) return { ...named("Sent"), role: "sent" };
  if (folder === specialFolder(account, "junk"))
    return { ...named("Junk"), role: "plain", specialUse: "junk" };
  if (folder === specialFolder(account, "archive")) {
    return { ...named("Archive"), role: "plain", specialUse: "archive" };
  }
  const { under } = account.sync ?? {};
  return { ...named(under === undefined ? folder : folder.slice(under.length + 1)), role: "plain" };
}

/** The local folders that the user wants a mailbox for. */
async function foldersToUpload(run: SyncRun, requested: string[]): Promise<string[]> {
  const { context, account, options } = run;
  const { under, create = [] } = account.sync ?? {};
  const listed = create.length > 0 ? await listFolders(context.store.root, context.pacer) : [];
  const folders = new Set([...listed.filter((folder) => matchesAny(create, [folder])), ...requested]);
  if (options.create !== undefined) folders.add(options.create);
  return [...folders].filter((folder) => isWithin(folder, under ?? folder));
}

function specialUseOf({ specialUse }: Mailbox): Mirror["specialUse"] {
  return specialUse === "archive" || specialUse === "junk" ? specialUse : undefined;
}

/**
 * The mirrors for an archive or junk folder that has no ordinary one, so that filing mail there never sends it
 * to Trash. On Gmail, archiving needs no mailbox: the message only loses its label.
 */
function onDemandMirrors(run: SyncRun, candidates: readonly Mailbox[]): Mirror[] {
  const { account, client, context, record, mailboxList } = run;
  return (["archive", "junk"] as const).flatMap((specialUse) => {
    const folder = specialFolder(account, specialUse);
    const isAllMail = specialUse === "archive" && isGmail(client);
    const listed = candidates.find((mailbox) => mailbox.specialUse === (isAllMail ? "all" : specialUse));
    const usual = isAllMail ? HIDDEN_ALL_MAIL : mirrorWithoutMailbox(run, folder).mailbox;
    const mailbox = listed?.name ?? usual;
    const isNeeded = context.store.hasFolder(`+${folder}`) || (isAllMail && !mailboxList.find(mailbox));
    const recorded = record.mirrors.find((mirror) => mirror.isOnDemand && mirror.mailbox === mailbox);
    const role = isAllMail ? "all" : "plain";
    return isNeeded ? (recorded ?? { mailbox, folder, role, specialUse, isOnDemand: true }) : [];
  });
}

/** A recorded mirror keeps its folder, also while its mailbox is missing, until the profile no longer asks for it. */
function keptMirrors(run: SyncRun, candidates: readonly Mailbox[]): Mirror[] {
  const { account, record, mailboxList } = run;
  const { store } = run.context;
  const isForeign = foreignFolders(store, account);
  return record.mirrors.filter((mirror) => {
    const { mailbox, folder, role } = mirror;
    const listed = mailboxList.find(mailbox);
    if (listed && !candidates.includes(listed)) return false;
    if (mirror.isOnDemand || (role === "all" && !listed)) return false;
    if (isForeign(folder) || (role === "inbox" && folder !== inboxFolder(store, account))) return false;
    return isChosen(account, [listed?.levels.join("/") ?? mailbox, folder]);
  });
}

async function chooseMirrors(run: SyncRun, requested: string[]): Promise<Mirror[]> {
  const { account, mailboxList } = run;
  const { store } = run.context;
  const isForeign = foreignFolders(store, account);
  const candidates = candidatesOf(run);
  const toUpload = await foldersToUpload(run, requested);
  const mirrors = keptMirrors(run, candidates);

  const isFree = (folder: string): boolean => {
    const path = canonicalPath(store, folder);
    return !isForeign(folder) && !mirrors.some((mirror) => canonicalPath(store, mirror.folder) === path);
  };
  for (const mailbox of candidates) {
    const specialUse = specialUseOf(mailbox);
    const kept = mirrors.find((mirror) => mirror.mailbox === mailbox.name);
    if (kept) {
      kept.specialUse = specialUse;
      continue;
    }
    const preferred = defaultFolder(store, account, mailbox, mailboxList.mailboxes);
    if (!isChosen(account, [mailbox.levels.join("/"), preferred])) continue;
    const stem = isForeign(preferred) ? preferred.replaceAll("/", "_") : preferred;
    let folder = preferred;
    for (let count = 2; !isFree(folder); count++) folder = `${stem}-${count}`;
    mirrors.push({
      mailbox: mailbox.name,
      folder,
      role: ROLES.get(mailbox.specialUse) ?? "plain",
      specialUse,
    });
  }

  const toCreate = toUpload
    .filter((folder) => !mirrors.some((mirror) => mirror.folder === folder))
    .map((folder) => ({ ...mirrorWithoutMailbox(run, folder), isInitialized: true, isToBeCreated: true }));
  for (const mirror of toCreate) {
    const { mailbox, folder } = mirror;
    if (isFree(folder) && !mailboxList.find(mailbox) && isChosen(account, [mailbox, folder]))
      mirrors.push(mirror);
    else if (requested.includes(folder))
      run.context.warn(`+${folder} cannot have a mailbox, so it is only here`);
  }
  for (const mirror of onDemandMirrors(run, candidates)) {
    if (isFree(mirror.folder) && !mirrors.some(({ mailbox }) => mailbox === mirror.mailbox))
      mirrors.push(mirror);
  }
  return mirrors;
}

function labelKindOf({ account, client, mailboxList }: SyncRun, { mailbox, role }: Mirror): Mirror["label"] {
  if (isGmail(client)) return role === "all" ? undefined : "gmail";
  const { labelsUnder } = behaviorOf(account.server.host, client.greeting);
  return labelsUnder !== undefined && mailboxList.find(mailbox)?.levels[0] === labelsUnder
    ? "plain"
    : undefined;
}

/** Sets the record's mirrors for this pass. */
export async function updateMirrors(run: SyncRun): Promise<void> {
  const { record, context, options } = run;
  const requested = requestedFolders(context.store, run.account);
  await record.keepOnly(await ignoringNonMail(run, await chooseMirrors(run, requested)));
  for (const mirror of record.mirrors) mirror.label = labelKindOf(run, mirror);
  if (requested.length === 0 || options.dryRun) return;
  record.save();
  for (const folder of requested) dropMailboxRequest(context.store, folder);
}
