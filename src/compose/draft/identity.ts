// Which of the user's addresses a draft is from, and the signature that goes with it.

import { statSync } from "node:fs";
import { resolve } from "node:path";
import { type Address, bareAddress } from "../../header/address.ts";
import { firstAddress, parseAddresses } from "../../header/address-parser.ts";
import type { Header } from "../../header/fields.ts";
import { type Account, readAccounts } from "../../net/accounts/accounts.ts";
import { type Identity, readIdentities } from "../../profile/identities.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { User } from "../../store/user.ts";
import { AccountFolders } from "../../sync/account-folders.ts";
import { readUserFile } from "../../system/user-file.ts";
import { DraftText, SIGNATURE_DELIMITER, splitDraft, withField } from "./draft-text.ts";
import { guardedText } from "./guard.ts";

/** In order of preference. The last three are added on delivery, and cover list mail and Bcc. */
const ADDRESSEE_FIELDS = [
  "to",
  "cc",
  "resent-to",
  "resent-cc",
  "x-original-to",
  "envelope-to",
  "delivered-to",
];
const DEFAULT_FCC = "+outbox";

function normalizedAddress(address: Address): string {
  return bareAddress(address).toLowerCase();
}

function plainIdentity(mailbox: string): Identity {
  const [address] = parseAddresses(mailbox, { international: true });
  return { mailbox, address: address ? normalizedAddress(address) : "" };
}

function belongsTo({ name, address }: Identity, account: Account): boolean {
  return name?.toLowerCase() === account.name.toLowerCase() || address === account.server.user?.toLowerCase();
}

/** Defaults the Fcc to the sent folder of an account. */
function withSentFolderOf(
  folders: AccountFolders,
  account: Account | undefined,
  identity: Identity,
): Identity {
  if (!account || identity.fcc || !folders.topFolderOf(account)) return identity;
  const sent = folders.of(account).find(({ role }) => role === "sent");
  return sent ? { ...identity, fcc: `+${sent.name}` } : identity;
}

function withAccountFcc(folders: AccountFolders, identity: Identity): Identity {
  const account = folders.accounts.find(
    (candidate) => folders.topFolderOf(candidate) && belongsTo(identity, candidate),
  );
  return withSentFolderOf(folders, account, identity);
}

/** The user's own display name with another address. */
function identityAt(store: MailStore, address: Address): Identity {
  const user = new User(store);
  const name = firstAddress(user.mailbox).name || user.name;
  return plainIdentity(`${name} <${bareAddress(address)}>`.trimStart());
}

/** An account with folders of its own and no Identity entry writes as its login, if that is an address. */
function loginIdentities(store: MailStore, folders: AccountFolders, known: readonly Identity[]): Identity[] {
  return folders.accounts
    .filter((account) => folders.topFolderOf(account) && !known.some((other) => belongsTo(other, account)))
    .map(({ name, server }) => ({ name, login: firstAddress(server.user ?? "") }))
    .filter(({ login }) => !login.error && login.host.includes("."))
    .map(({ name, login }) => ({ ...identityAt(store, login), name }));
}

/** The primary one comes first: the Local-Mailbox, else the first entry, else the user's login. */
export function identitiesOf(store: MailStore): [Identity, ...Identity[]] {
  const folders = new AccountFolders(store);
  const entries = readIdentities(store.profile);
  const local = plainIdentity(new User(store).mailbox);
  const primary = entries.find(({ address }) => address === local.address) ?? local;
  const others = [
    ...entries.filter((identity) => identity !== primary),
    ...loginIdentities(store, folders, [primary, ...entries]),
  ];
  return [withAccountFcc(folders, primary), ...others.map((identity) => withAccountFcc(folders, identity))];
}

/** `given` is an entry's name, its address, or any other mailbox. */
export function identityNamed(store: MailStore, given: string): Identity {
  const all = identitiesOf(store);
  const plain = plainIdentity(given);
  const byName = all.find(({ name }) => name?.toLowerCase() === given.toLowerCase());
  const byAddress = all.find(({ address }) => address === plain.address);
  const hasDisplayName = byAddress && /[<(]/.test(given);
  return byName ?? (hasDisplayName ? { ...byAddress, mailbox: given } : byAddress) ?? plain;
}

/** An Alternate-Mailbox gets the user's own display name, never the one that a sender wrote. */
export function identityForAddress(store: MailStore, address: Address): Identity | undefined {
  if (address.error) return undefined;
  const known = identitiesOf(store).find((identity) => identity.address === normalizedAddress(address));
  if (known) return known;
  if (!new User(store).isCertainlyMine(address)) return undefined;
  return withAccountFcc(new AccountFolders(store), identityAt(store, address));
}

/** The user's identities that a message was written to. For their own message, the one that wrote it. */
export function identitiesAddressed(store: MailStore, header: Header): Identity[] {
  const found = (fields: string[]): Identity[] =>
    fields
      .flatMap((name) => header.all(name))
      .flatMap((value) => parseAddresses(value, { international: true }))
      .flatMap((address) => identityForAddress(store, address) ?? []);
  const authors = found(["from"]);
  return authors.length > 0 ? authors : found(ADDRESSEE_FIELDS);
}

/** The identity that has the name or the login of an account. One without a top folder has the primary one. */
export function identityOfAccount(store: MailStore, account: Account): Identity | undefined {
  const identities = identitiesOf(store);
  return (
    identities.find((identity) => belongsTo(identity, account)) ??
    identityForAddress(store, firstAddress(account.server.user ?? "")) ??
    (new AccountFolders(store).topFolderOf(account) ? undefined : identities[0])
  );
}

export interface Author {
  /** Undefined in a shell whose user has no identities, where drafts are as nmh makes them. */
  identity: Identity | undefined;
  /** The user's address that the original was written to. */
  writtenTo?: string;
}

/** False for an identity that `account` shares with another. */
function isOfAnotherAccount(store: MailStore, identity: Identity, account: Account): boolean {
  const isOf = (candidate: Account): boolean =>
    identityOfAccount(store, candidate)?.address === identity.address;
  return !isOf(account) && readAccounts(store).some(isOf);
}

/**
 * The address that the original was written to, else the folder's account, else the primary identity. In an
 * account's folder, another account's address is passed over.
 */
export function impliedAuthor(store: MailStore, folderName: string, header: Header | undefined): Author {
  const folders = new AccountFolders(store);
  const account = folders.ownerOf(folderName);
  const own = account && identityOfAccount(store, account);
  const addressed = (header ? identitiesAddressed(store, header) : []).filter(
    (identity) => !account || !own || !isOfAnotherAccount(store, identity, account),
  );
  const addressee = addressed.find(({ address }) => address === own?.address) ?? addressed[0];
  const identity = addressee ?? own ?? identitiesOf(store)[0];
  return { identity: withSentFolderOf(folders, account, identity), writtenTo: addressee?.address };
}

/** Whether drafts made in a folder need an identity even though the profile names none. */
export function hasOwnIdentity(store: MailStore, folderName: string): boolean {
  const folders = AccountFolders.ignoringErrors(store);
  const account = folders.ownerOf(folderName);
  return account !== undefined && folders.topFolderOf(account) !== undefined;
}

/** The identity's signature with its `-- ` line, else ~/.signature if `usesDefaultFile`. Empty if there is none. */
export function signatureOf(store: MailStore, { signatureFile }: Identity, usesDefaultFile: boolean): string {
  if (signatureFile === undefined && !usesDefaultFile) return "";
  const path = resolve(store.home, store.expandHome(signatureFile ?? ".signature"));
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
    if (signatureFile !== undefined) store.onWarning(`there is no signature file ${path}`);
    return "";
  }
  const text = readUserFile(path)
    .replace(/^-- ?\n/, "")
    .trimEnd();
  return text && `${SIGNATURE_DELIMITER}${guardedText(text)}\n`;
}

export function hasSignature(draft: string): boolean {
  return /^-- ?$/m.test(splitDraft(draft).body);
}

/** The draft as from another identity. An Fcc or a signature that the user has changed stays. */
export function withIdentity(store: MailStore, text: string, next: Identity): string {
  const draft = new DraftText("draft", Buffer.from(text));
  const previous = identityNamed(store, draft.value("from"));
  let changed = withField(text, "From", next.mailbox);
  const hasDefaultFcc = draft.value("fcc") === (previous.fcc ?? DEFAULT_FCC);
  if (hasDefaultFcc) changed = withField(changed, "Fcc", next.fcc ?? DEFAULT_FCC);
  if (draft.value("mime-version")) return changed;

  const [before, after] = [signatureOf(store, previous, true), signatureOf(store, next, true)];
  if (before) return changed.replace(`\n${before}`, () => `\n${after}`);
  return after && !hasSignature(changed) ? `${changed.replace(/\n?$/, "\n")}\n${after}` : changed;
}
