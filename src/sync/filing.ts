// What refiling a message of a synced account means for the server's copy.

import { readOr } from "../base/errors.ts";
import { type Account, readAccounts } from "../net/accounts/accounts.ts";
import { DELETED } from "../net/imap/flags.ts";
import type { MailContext } from "../store/context.ts";
import type { MailStore } from "../store/mail-store.ts";
import { AccountFolders } from "./account-folders.ts";
import { accountOfFolder, folderOnAccount, isChosen, matchesAny, specialFolder } from "./folder-names.ts";
import { mirrorOfFolder, requestedFolders, requestMailbox, syncStatus } from "./status.ts";

/** Whether the next sync gives the folder a mailbox, once mail is filed there. */
function getsMailbox(store: MailStore, account: Account, folder: string): boolean {
  const role = (["archive", "junk"] as const).find((name) => specialFolder(account, name) === folder);
  // The role's mailbox may have another folder already, such as +Spam.
  if (role && !syncStatus(store, account).folders.some((mirrored) => mirrored.role === role)) return true;
  const isWanted =
    matchesAny(account.sync?.create ?? [], [folder]) || requestedFolders(store, account).includes(folder);
  return isWanted && isChosen(account, [folder]);
}

function isOnAccount(store: MailStore, account: Account, folder: string): boolean {
  return mirrorOfFolder(store, account, folder) !== undefined || getsMailbox(store, account, folder);
}

/** A mistake on an account's line must not stop a refile. Sync reports it. */
export function accountHolding(store: MailStore, folder: string): Account | undefined {
  const account = accountOfFolder(
    readOr(() => readAccounts(store), []),
    folder,
  );
  return account && isOnAccount(store, account, folder) ? account : undefined;
}

/** The account, and the folder on it, that the new folder `name` would be for mail from `source`. */
export function placeOnAccount(
  store: MailStore,
  source: string,
  name: string,
): { account: Account; folder: string } | undefined {
  const own = accountHolding(store, source);
  if (!own || name.startsWith("/") || name === store.draftFolderName) return undefined;
  // A name under another account's top folder means that account.
  const named = accountOfFolder(readAccounts(store), name);
  const account = named?.sync?.under === undefined ? own : named;
  const folder = folderOnAccount(account, name);
  return isChosen(account, [folder]) ? { account, folder } : undefined;
}

/**
 * Asks whether to create the missing folder `name`, for mail from `source`, and whether on that mail's account.
 * Returns the name of the folder to create, or undefined for none.
 */
export async function askAboutNewFolder(
  context: MailContext,
  source: string,
  name: string,
  localQuestion: string,
): Promise<string | undefined> {
  const { store } = context;
  const place = placeOnAccount(store, source, name);
  if (!place) return (await context.confirm(localQuestion)) ? name : undefined;
  const { account, folder } = place;
  const verb = store.hasFolder(`+${folder}`) ? "Use" : "Create";
  const isSynced = isOnAccount(store, account, folder);
  if (await context.confirm(`${verb} folder +${folder} on ${account.name}?`)) {
    return isSynced ? folder : requestMailbox(store, account, folder);
  }
  if (isSynced && folder === name) return undefined;
  const notice = serverCopyNotice(store, source, []);
  const isLocal = await context.confirm(`Create +${name} only here?${notice ? ` ${notice}.` : ""}`);
  return isLocal ? name : undefined;
}

/** What to tell the user after moving mail from `source`, if none of the destinations is on its account. */
export function serverCopyNotice(
  store: MailStore,
  source: string,
  destinations: string[],
): string | undefined {
  const account = accountHolding(store, source);
  if (!account || destinations.some((folder) => accountHolding(store, folder)?.name === account.name)) {
    return undefined;
  }
  const mirror = mirrorOfFolder(store, account, source);
  // Sync tracks no copy of this folder's mail.
  if (!mirror || mirror.isOnDemand) return undefined;
  const copy = `The copy on ${account.name}`;
  if ((mirror.deniedFlags ?? 0) & DELETED) return `${copy} stays there`;
  if (mirror.label === "plain") return `${copy} only loses this label`;
  return `${copy} goes to Trash${mirror.label === "gmail" ? " if it has no other label" : ""}`;
}

/** What to tell the user after moving mail that was only on this machine to an account's folder. */
export function uploadNotice(store: MailStore, source: string, destinations: string[]): string | undefined {
  if (AccountFolders.ignoringErrors(store).ownerOf(source)) return undefined;
  const [account] = destinations.flatMap((folder) => accountHolding(store, folder) ?? []);
  return account && `Sync uploads it to ${account.name}`;
}
