// The groups of the folder pane, from the profile's accounts and what their last syncs found.

import { basename } from "node:path";
import { groupBy } from "../../base/collections.ts";
import type { Account } from "../../net/accounts/accounts.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { AccountFolders, type SpecialRole } from "../../sync/account-folders.ts";
import type { FolderGroup, SpecialFolder } from "../state/folder-tree.ts";

/** Drafts are never synced, so every account shows the one folder. */
function specialFolders(store: MailStore, folders: AccountFolders, inbox: string): SpecialFolder[] {
  const withRole = (role: SpecialRole, label: (name: string) => string = basename): SpecialFolder => {
    const name = folders.specialFor(inbox, role);
    return { name, label: label(name) };
  };
  return [
    { name: inbox, label: inbox === store.inboxName ? inbox : "inbox" },
    { name: store.draftFolderName, label: store.draftFolderName },
    withRole("sent", (name) => (basename(name) === "outbox" ? "outbox (sent)" : basename(name))),
    withRole("archive"),
    withRole("junk"),
  ];
}

/** Several accounts share a group if they are fetched into one folder. */
function groupOf(store: MailStore, folders: AccountFolders, inbox: string, accounts: Account[]): FolderGroup {
  const special = specialFolders(store, folders, inbox);
  const listed = new Set(
    [...special, ...accounts.flatMap((account) => folders.of(account))].map(({ name }) => name),
  );
  const prefix = inbox === store.inboxName ? "" : `${inbox}/`;
  const isOneWay = accounts.every(({ sync }) => !sync);
  return {
    title: accounts.map(({ name }) => name).join(", "),
    prefix,
    special,
    holds: (name) => listed.has(name) || (isOneWay && name.startsWith(`${inbox}/`)),
  };
}

export function folderGroups(store: MailStore): FolderGroup[] {
  const folders = AccountFolders.ignoringErrors(store);
  const byInbox = groupBy(folders.accounts, ({ folder }) => folder.slice(1));
  const groups = [...byInbox].map(([inbox, accounts]) => groupOf(store, folders, inbox, accounts));
  const special = specialFolders(store, folders, store.inboxName);
  return [...groups, { title: groups.length > 0 ? "only here" : "", prefix: "", special }];
}
