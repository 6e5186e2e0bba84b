// Which account a folder belongs to, and the role that it has there.

import { readOr } from "../base/errors.ts";
import { type Account, readAccounts } from "../net/accounts/accounts.ts";
import type { MailStore } from "../store/mail-store.ts";
import { accountOfFolder, inboxFolder, isWithin, specialFolder, USUAL_NAMES } from "./folder-names.ts";
import { type MirroredFolder, requestedFolders, syncStatus } from "./status.ts";

type FolderRole = MirroredFolder["role"];
export type SpecialRole = Exclude<FolderRole, "plain">;

export interface AccountFolder {
  /** Without its `+`. It may not exist yet. */
  name: string;
  role: FolderRole;
}

/** In the order in which they are shown. */
const SPECIAL_ROLES: readonly SpecialRole[] = ["inbox", "sent", "archive", "junk"];

/** The accounts and their folders, as of the first question about each. It uses no network. */
export class AccountFolders {
  private readonly known = new Map<Account, AccountFolder[]>();

  constructor(
    private readonly store: MailStore,
    readonly accounts: readonly Account[] = readAccounts(store),
  ) {}

  /** For work that a mistake on an account's line must not stop. Fetching and `doctor` report it. */
  static ignoringErrors(store: MailStore): AccountFolders {
    return new AccountFolders(
      store,
      readOr(() => readAccounts(store), []),
    );
  }

  /** The folder that holds all of an account's folders, unless they are at the top of the mail directory. */
  topFolderOf(account: Account): string | undefined {
    if (account.sync) return account.sync.under;
    const name = account.folder.slice(1);
    return name === this.store.inboxName ? undefined : name;
  }

  /** An account's folders, those with a special role first. */
  of(account: Account): AccountFolder[] {
    const folders = this.known.get(account) ?? this.list(account);
    this.known.set(account, folders);
    return folders;
  }

  /** The one account that fetches into a folder, mirrors it, or has it under its top folder. */
  ownerOf(folder: string): Account | undefined {
    const [delivering, another] = this.accounts.filter((account) => account.folder === `+${folder}`);
    if (delivering) return another ? undefined : delivering;
    const depth = (account: Account): number => this.topFolderOf(account)?.length ?? 0;
    const [nearest] = this.accounts
      .filter((account) => depth(account) > 0 && isWithin(folder, this.topFolderOf(account) ?? ""))
      .sort((a, b) => depth(b) - depth(a));
    return nearest ?? this.accounts.find((account) => this.of(account).some(({ name }) => name === folder));
  }

  /**
   * Where mail from `folder` goes when it is sent, archived or junk, or is none of these after all. Mail that
   * is only on this machine uses the folders at the top.
   */
  specialFor(folder: string, role: SpecialRole): string {
    const account = this.ownerOf(folder) ?? accountOfFolder(this.accounts, folder);
    const special = account && this.of(account).find((candidate) => candidate.role === role);
    return special?.name ?? (role === "inbox" ? this.store.inboxName : USUAL_NAMES[role]);
  }

  isJunk(folder: string): boolean {
    return isWithin(folder, this.specialFor(folder, "junk"));
  }

  private list(account: Account): AccountFolder[] {
    if (!account.sync) return this.listOneWay(account);
    const { store } = this;
    const mirrored = readOr(() => syncStatus(store, account).folders, []);
    const usualName = (role: SpecialRole): string =>
      role === "inbox" ? inboxFolder(store, account) : specialFolder(account, role);
    const special = SPECIAL_ROLES.map((role) => ({
      name: mirrored.find((mirror) => mirror.role === role)?.folder ?? usualName(role),
      role,
    }));
    const others = new Set([...mirrored.map(({ folder }) => folder), ...requestedFolders(store, account)]);
    for (const { name } of special) others.delete(name);
    return [...special, ...[...others].sort().map((name): AccountFolder => ({ name, role: "plain" }))];
  }

  /** Such an account shares the folders at the top, unless another account would upload what is filed there. */
  private listOneWay(account: Account): AccountFolder[] {
    const inbox = account.folder.slice(1);
    const isTopSynced = this.accounts.some(({ sync }) => sync && sync.under === undefined);
    const roles: readonly SpecialRole[] =
      isTopSynced && this.topFolderOf(account) ? SPECIAL_ROLES : ["inbox"];
    return roles.map((role) => ({ name: role === "inbox" ? inbox : `${inbox}/${USUAL_NAMES[role]}`, role }));
  }
}
