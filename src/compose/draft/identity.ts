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
import { accountOfFolder, specialFolder } from "../../sync/folder-names.ts";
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

/** Defaults the Fcc to the sent folder of the identity's own account. */
function withAccountFcc(store: MailStore, identity: Identity): Identity {
  const account = readAccounts(store).find(
    (candidate) => candidate.sync?.under && belongsTo(identity, candidate),
  );
  return account && !identity.fcc ? { ...identity, fcc: `+${specialFolder(account, "outbox")}` } : identity;
}

/** The primary one comes first: the Local-Mailbox, else the first entry, else the user's login. */
export function identitiesOf(store: MailStore): [Identity, ...Identity[]] {
  const entries = readIdentities(store.profile).map((identity) => withAccountFcc(store, identity));
  const local = withAccountFcc(store, plainIdentity(new User(store).mailbox));
  const primary = entries.find(({ address }) => address === local.address) ?? local;
  return [primary, ...entries.filter((identity) => identity !== primary)];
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
  const user = new User(store);
  if (address.error || !user.isCertainlyMine(address)) return undefined;
  const known = identitiesOf(store).find((identity) => identity.address === normalizedAddress(address));
  const name = firstAddress(user.mailbox).name || user.name;
  return known ?? withAccountFcc(store, plainIdentity(`${name} <${bareAddress(address)}>`.trimStart()));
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

/** The one account that delivers to a folder, or mirrors it. */
function accountOf(store: MailStore, folderName: string): Account | undefined {
  const accounts = readAccounts(store);
  const [delivering, another] = accounts.filter(({ folder }) => folder === `+${folderName}`);
  if (delivering) return another ? undefined : delivering;
  const mirroring = accountOfFolder(accounts, folderName);
  // An account that is mirrored under no folder shares the mail directory with the user's local folders.
  return mirroring?.sync?.under === undefined ? undefined : mirroring;
}

/** The identity that has the name or the login of a folder's account. */
function identityOfFolder(store: MailStore, folderName: string): Identity | undefined {
  const account = accountOf(store, folderName);
  if (!account) return undefined;
  const known = identitiesOf(store).find((identity) => belongsTo(identity, account));
  return known ?? identityForAddress(store, firstAddress(account.server.user ?? ""));
}

export interface Author {
  /** Undefined in a shell whose user has no identities, where drafts are as nmh makes them. */
  identity: Identity | undefined;
  /** The user's address that the original was written to. */
  writtenTo?: string;
}

/** The address that the original was written to, else the folder's account, else the primary identity. */
export function impliedAuthor(store: MailStore, folderName: string, header: Header | undefined): Author {
  const folderIdentity = identityOfFolder(store, folderName);
  const addressed = header ? identitiesAddressed(store, header) : [];
  const addressee = addressed.find(({ address }) => address === folderIdentity?.address) ?? addressed[0];
  return { identity: addressee ?? folderIdentity ?? identitiesOf(store)[0], writtenTo: addressee?.address };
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
