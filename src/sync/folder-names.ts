// Which folder mirrors a mailbox.

import { lstatSync } from "node:fs";
import { basename, join } from "node:path";
import type { Account } from "../net/accounts/accounts.ts";
import type { Mailbox } from "../net/imap/mailboxes.ts";
import type { MailStore } from "../store/mail-store.ts";
import { matchesGlob } from "../text/patterns.ts";

/** Well under the 255 bytes that file systems allow a name, whatever its script. */
const MAX_LEVEL_LENGTH = 60;

export const USUAL_NAMES = { sent: "outbox", archive: "archive", junk: "junk" } as const;

/** The folder that an account keeps its sent, archived or junk mail in, without the `+`. */
export function specialFolder({ sync }: Account, role: keyof typeof USUAL_NAMES): string {
  return join(sync?.under ?? "", USUAL_NAMES[role]);
}

export function inboxFolder(store: MailStore, { sync }: Account): string {
  return sync?.under ?? store.inboxName;
}

export function isWithin(folder: string, parent: string): boolean {
  return folder === parent || folder.startsWith(`${parent}/`);
}

/** `name`, placed under the account's top folder. */
export function folderOnAccount({ sync }: Account, name: string): string {
  return isWithin(name, sync?.under ?? name) ? name : join(sync?.under ?? "", name);
}

/** `*` stands for any characters and `?` for one. Letter case does not matter. */
export function matchesAny(patterns: readonly string[], names: readonly string[]): boolean {
  return patterns.some((pattern) => {
    const glob = pattern.replace(/^\+/, "").toLowerCase();
    return names.some((name) => matchesGlob(glob, name.toLowerCase(), { questionMark: true }));
  });
}

/** Whether `-only` and `-except` allow a mailbox or folder that has one of these names. */
export function isChosen({ sync }: Account, names: string[]): boolean {
  const { only = [], except = [] } = sync ?? {};
  return (only.length === 0 || matchesAny(only, names)) && !matchesAny(except, names);
}

/** Inside a folder, MH takes a name of digits for a message, and one that starts with a comma for a backup. */
function safeLevel(level: string, isInFolder: boolean): string {
  const name = [...level.replace(/[/\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, "_").trim()]
    .slice(0, MAX_LEVEL_LENGTH)
    .join("");
  const isReserved = /^$|^[.,#+@~-]/.test(name) || (isInFolder && /^\d+$/.test(name));
  return isReserved ? `_${name}` : name;
}

/** Files such as the context and the user's formats lie in the mail directory too. */
function isFile(store: MailStore, folder: string): boolean {
  const path = store.folderPath(`+${folder}`);
  const exists = lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  return path === store.context.path || (exists && !store.hasFolder(`+${folder}`));
}

/** A mailbox's folder name, before any clash with another mirror is resolved. */
export function defaultFolder(
  store: MailStore,
  account: Account,
  mailbox: Pick<Mailbox, "levels" | "specialUse">,
  mailboxes: readonly Mailbox[],
): string {
  const { specialUse, levels } = mailbox;
  if (specialUse === "inbox") return inboxFolder(store, account);
  if (specialUse === "sent" || specialUse === "junk") return specialFolder(account, specialUse);
  if (specialUse === "archive" || specialUse === "all") return specialFolder(account, "archive");

  const above = levels.slice(0, -1);
  const listed = mailboxes.find((other) => other.levels.join("\n") === above.join("\n"));
  const parent =
    above.length > 0
      ? defaultFolder(store, account, listed ?? { levels: above, specialUse: "plain" }, mailboxes)
      : (account.sync?.under ?? "");
  const folder = join(parent, safeLevel(levels.at(-1) ?? "", parent !== ""));
  return isFile(store, folder) ? join(parent, `_${basename(folder)}`) : folder;
}

/** The synced account whose top folder is the nearest ancestor of `folder`, else the one that has no top folder. */
export function accountOfFolder(accounts: readonly Account[], folder: string): Account | undefined {
  const depth = ({ sync }: Account): number => sync?.under?.length ?? 0;
  return accounts
    .filter(({ sync }) => sync && isWithin(folder, sync.under ?? folder))
    .sort((a, b) => depth(b) - depth(a))[0];
}
