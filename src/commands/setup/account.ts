import { basename } from "node:path";
import { Cancelled, UserError } from "../../base/errors.ts";
import { identityOfAccount } from "../../compose/draft/identity.ts";
import { QueueEntry } from "../../compose/queue/queue.ts";
import { bareAddress, domainPart } from "../../header/address.ts";
import { firstAddress } from "../../header/address-parser.ts";
import { localDateText } from "../../header/date.ts";
import { type Account, accountNamed, readAccounts } from "../../net/accounts/accounts.ts";
import { removeEntries } from "../../profile/edit.ts";
import type { ProfileEntry } from "../../profile/entries.ts";
import { mailboxIn } from "../../profile/identities.ts";
import { switchWords } from "../../profile/switches.ts";
import type { MailStore } from "../../store/mail-store.ts";
import { AccountFolders } from "../../sync/account-folders.ts";
import { allRecordDirectories, mirrorsIn } from "../../sync/record/directory.ts";
import { syncStatus } from "../../sync/status.ts";
import { tmhCommandLine } from "../../system/command-line.ts";
import { pathIsTaken } from "../../system/directory.ts";
import { runOnTerminal } from "../../system/programs.ts";
import { safeLine } from "../../text/safe.ts";
import { wrapLine } from "../../text/wrap.ts";
import type { Arguments } from "../core/arguments.ts";
import { defineCommand } from "../core/command.ts";
import { type CommandContext, yesOrNo } from "../core/context.ts";
import type { View } from "../core/view.ts";
import { ADDRESS, indented } from "./account-questions.ts";
import type { AddRequest } from "./add-account.ts";
import { FIRST_ACCOUNT_NAME } from "./new-profile.ts";

/** The name becomes part of profile entries and of a folder's path. */
const ACCOUNT_NAME = /^[a-z][\w-]{0,39}$/i;
const LABEL_COLUMNS = 13;

function describeSync(store: MailStore, account: Account): string {
  if (!account.sync) return "none: inc only fetches its mail";
  const { lastSync } = syncStatus(store, account);
  return lastSync ? localDateText(lastSync.getTime()) : "never";
}

function list({ store, out }: CommandContext): void {
  const folders = new AccountFolders(store);
  if (folders.accounts.length === 0) out.write('There are no accounts. "account -add ADDRESS" adds one.\n');
  const field = (label: string, value: string): void => {
    const rows = wrapLine(safeLine(value), Math.max(LABEL_COLUMNS, out.columns - LABEL_COLUMNS - 1));
    out.write(`${`  ${label}`.padEnd(LABEL_COLUMNS)}${rows.join(`\n${" ".repeat(LABEL_COLUMNS)}`)}\n`);
  };
  for (const account of folders.accounts) {
    const names = folders.of(account).map(({ name }) => `+${name}`);
    out.write(`${safeLine(account.name)}\n`);
    field("Address", identityOfAccount(store, account)?.address ?? "not known");
    field("Server", account.server.host);
    field("Folders", names.filter((name) => store.hasFolder(name)).join(" ") || account.folder);
    field("Last sync", describeSync(store, account));
  }
}

/** The first label of the domain, with a number if an account, a folder or a file has that name. */
function freeName(store: MailStore, address: string): string {
  const [label = ""] = domainPart(address).toLowerCase().split(".");
  const stem = ACCOUNT_NAME.test(`${label}99`) ? label : "mail";
  const isTaken = (name: string): boolean =>
    store.profile.get(`Account-${name}`) !== undefined ||
    store.profile.get(`Identity-${name}`) !== undefined ||
    pathIsTaken(store.folderPath(`+${name}`));
  let name = stem;
  for (let count = 2; isTaken(name); count++) name = `${stem}${count}`;
  return name;
}

/** The inbox that this address had before its account was removed, unless another account has it now. */
function formerInbox(store: MailStore, address: string): string | undefined {
  const record = allRecordDirectories(store).find((path) =>
    basename(path).toLowerCase().startsWith(`${address.toLowerCase()}@`),
  );
  const inbox = record && mirrorsIn(record).find(({ role }) => role === "inbox")?.folder;
  return readAccounts(store).some(({ folder }) => folder === `+${inbox}`) ? undefined : inbox;
}

/** An account that was removed gets its folders back. Otherwise only the first one has those at the top. */
function placeFor(
  store: MailStore,
  address: string,
  given: string | undefined,
): Pick<AddRequest, "name" | "hasTopFolder"> {
  const former = formerInbox(store, address);
  const isFree = (name: string): boolean => store.profile.get(`Account-${name}`) === undefined;
  const isFirst = readAccounts(store).length === 0;
  if (given !== undefined) return { name: given, hasTopFolder: !isFirst || given === former };
  const wasAtTop = former === store.inboxName;
  if (former && !wasAtTop && ACCOUNT_NAME.test(former) && isFree(former))
    return { name: former, hasTopFolder: true };
  const hasTopFolder = !isFirst && !wasAtTop;
  const isMain = !hasTopFolder && isFree(FIRST_ACCOUNT_NAME);
  return { name: isMain ? FIRST_ACCOUNT_NAME : freeName(store, address), hasTopFolder };
}

/** An existing folder would be uploaded, so it must be the user's choice and no other account's. */
async function checkTopFolder(context: CommandContext, name: string, mayAsk: boolean): Promise<void> {
  const { store } = context;
  const folders = new AccountFolders(store);
  const owner = folders.ownerOf(name);
  if (owner || name === store.draftFolderName)
    throw new UserError(
      `+${name} is in use${owner ? ` by account ${owner.name}` : ""}; choose another -name`,
    );
  if (!pathIsTaken(store.folderPath(`+${name}`))) return;
  if (!store.hasFolder(`+${name}`)) throw new UserError(`+${name} is a file; choose another -name`);
  const question = `+${name} exists, and its mail would be synced with this account. Go on? (y/n)`;
  if (mayAsk && !(await context.confirm(question))) throw new Cancelled();
}

function identityEntryOf({ profile }: MailStore, accountName: string): ProfileEntry | undefined {
  return profile.entries.find(({ name }) => name.toLowerCase() === `identity-${accountName.toLowerCase()}`);
}

async function add(
  context: CommandContext,
  address: string,
  given: string | undefined,
  mayAsk: boolean,
): Promise<number> {
  const { store } = context;
  const accounts = readAccounts(store);
  const { name, hasTopFolder } = placeFor(store, address, given);
  if (!ADDRESS.test(address))
    throw new UserError(`bad argument -add ${address}: expected one like you@example.org`);
  if (!ACCOUNT_NAME.test(name))
    throw new UserError(`bad argument -name ${name}: expected a letter, and then letters, digits or dashes`);
  const existing = accounts.find(({ server }) => server.user?.toLowerCase() === address.toLowerCase());
  if (existing) throw new UserError(`account ${existing.name} has that address already`);
  if (store.profile.get(`Account-${name}`) !== undefined)
    throw new UserError(`there is an account ${name} already`);
  const identity = identityEntryOf(store, name);
  if (identity && bareAddress(firstAddress(mailboxIn(identity))).toLowerCase() !== address.toLowerCase())
    throw new UserError(`Identity-${name} has another address; choose another -name`);
  if (hasTopFolder) await checkTopFolder(context, name, mayAsk);
  const { addAccount } = await import("./add-account.ts");
  if (!(await addAccount(context, { address, name, hasTopFolder, mayAsk }))) return 1;
  context.out.write(`Added account ${name}. Its mail comes to +${hasTopFolder ? name : store.inboxName}.\n`);
  return 0;
}

/** The entries that adding writes. An identity with switches is the user's own work, and stays. */
function entriesOf(store: MailStore, account: Account): string[] {
  const { profile } = store;
  const identity = identityEntryOf(store, account.name);
  const isPlainIdentity = identity && mailboxIn(identity) === identity.value;
  const sending = isPlainIdentity
    ? [identity.name, `sendfrom-${identityOfAccount(store, account)?.address}`]
    : [];
  return [`Account-${account.name}`, ...sending].filter((name) => profile.get(name) !== undefined);
}

/** Queued mail reads its server's settings when it goes, and without them would leave by another account's. */
function assertNoneQueued(store: MailStore, account: Account, entries: readonly string[]): void {
  const waiting = QueueEntry.all(store).find(({ record }) =>
    entries.some((entry) => entry.toLowerCase() === `sendfrom-${record.sender.address}`.toLowerCase()),
  );
  if (waiting)
    throw new UserError(
      `${waiting.label} waits to be sent by account ${account.name}; let it go, or run "queue -cancel ${waiting.record.number}"`,
    );
}

/** The first account's address and server are the profile's defaults, which nmh uses too, so they stay. */
function defaultSenderReminder(store: MailStore, account: Account): string {
  const address = bareAddress(firstAddress(store.profile.get("Local-Mailbox") ?? "")).toLowerCase();
  if (address !== identityOfAccount(store, account)?.address) return "";
  return `\nYou still write as ${safeLine(address)}, until you change Local-Mailbox and send in the profile.`;
}

async function remove(context: CommandContext, name: string, mayAsk: boolean): Promise<void> {
  const { store, out, view } = context;
  const account = accountNamed(readAccounts(store), name);
  const entries = entriesOf(store, account);
  assertNoneQueued(store, account, entries);
  const question = `Remove account ${account.name}? Its mail stays, here and on the server.`;
  if (mayAsk && !(await context.confirm(yesOrNo(context, question)))) throw new Cancelled();
  removeEntries(store.profile.path, entries);
  const reminder = defaultSenderReminder(store, account);
  if (view)
    return view.announce(
      `Removed account ${account.name}. Its mail is still in ${account.folder}.${reminder}`,
    );
  out.write(`Removed from ${store.profile.path}:\n`);
  out.write(indented(entries.map((entry) => `${entry}: ${store.profile.get(entry)}`)));
  out.write(`No mail was deleted, here or on the server.${reminder}\n`);
}

/** The dialogue needs more room than the bottom line has, so it gets the terminal. */
function addOnTerminal(context: CommandContext, view: View, args: Arguments): Promise<void> {
  const commandLine = tmhCommandLine(["account", ...args.given.flatMap(switchWords)]);
  return context.lendTerminal(async () => {
    await runOnTerminal(context, commandLine, { env: { MH: context.store.profile.path } });
    await view.holdTerminal();
  });
}

export const account = defineCommand({
  summary: "List your accounts, or add or remove one.",
  usage: "",
  completes: [],
  worksWithoutProfile: true,
  switches: {
    add: { argument: "address", help: "find this address's servers, log in, and add it to the profile" },
    name: { argument: "name", help: "what to call the account, and the folder that its mail goes under" },
    remove: { argument: "name", help: "take this account out of the profile; no mail is deleted" },
    interactive: {
      negatable: true,
      help: "ask (the default), or accept what is found, with a stored password",
    },
  },
  async run(context, args) {
    const address = args.text("add");
    const name = args.text("name");
    const nameToRemove = args.text("remove");
    const mayAsk = args.flag("interactive") ?? true;
    if (args.operands.length > 0 || (address !== undefined && nameToRemove !== undefined))
      throw new UserError("usage: account [-add address [-name name] | -remove name]");
    if (address === undefined && name !== undefined) throw new UserError("-name goes with -add");
    if (nameToRemove !== undefined) await remove(context, nameToRemove, mayAsk && context.interactive);
    else if (address === undefined) list(context);
    else if (context.view) await addOnTerminal(context, context.view, args);
    else return add(context, address, name, mayAsk);
    return 0;
  },
});
