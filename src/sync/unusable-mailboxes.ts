// Mailboxes that cannot be synced. The user cannot mend that, so each is named once, and fails no run.

import type { ImapFlow } from "imapflow";
import { Header } from "../header/fields.ts";
import { behaviorOf, isNotice } from "../net/accounts/providers.ts";
import { orRefusal, PermissionDenied, Refusal } from "../net/imap/errors.ts";
import { listOutsidePrefix, type Mailbox, statusStamp } from "../net/imap/mailboxes.ts";
import type { Mirror } from "./record/mirror.ts";
import type { SyncRun } from "./run.ts";

/** A mailbox is not mail if the server sends a notice for each of this many of its newest items. */
const SAMPLE_SIZE = 20;
const MAX_NAMED = 5;

/** A language's names count only if its calendar and one more are listed, since a user may have chosen one. */
function nonMailNames(languages: readonly string[][], mailboxes: readonly Mailbox[]): string[] {
  const topLevel = new Set(mailboxes.map(({ levels }) => levels[0]));
  return languages
    .filter((names) => topLevel.has(names[0]) && names.filter((name) => topLevel.has(name)).length > 1)
    .flat();
}

async function holdsOnlyNotices({ client, mailboxList }: SyncRun, name: string): Promise<boolean> {
  const mailbox = await mailboxList.open(client, name, "read");
  const newest = (await mailbox.listUids()).uids.toArray().slice(-SAMPLE_SIZE);
  const sample = [...(await mailbox.fetchInfo(newest, ["from", "subject"])).values()];
  return sample.length > 0 && sample.every(({ header }) => header && isNotice(new Header(header)));
}

/** For a name that we do not know. It looks at a mailbox before its first run, and again if an ignored one changes. */
async function seemsNonMail(run: SyncRun, mirror: Mirror, { name, status }: Mailbox): Promise<boolean> {
  if (mirror.isInitialized || !status?.messages) return false;
  if (mirror.ignored === "not mail" && mirror.mailboxStamp === statusStamp(status)) return true;
  return (await orRefusal(holdsOnlyNotices(run, name))) === true;
}

/** Exchange lists its calendar, contacts and tasks as mailboxes, and a move to Trash deletes their items. */
export async function ignoringNonMail(run: SyncRun, mirrors: Mirror[]): Promise<Mirror[]> {
  const { account, client, context, mailboxList } = run;
  const { nonMailMailboxes } = behaviorOf(account.server.host, client.greeting);
  if (!nonMailMailboxes) return mirrors;
  const names = nonMailNames(nonMailMailboxes, mailboxList.mailboxes);
  const checked: Mirror[] = [];
  const newlyIgnored: string[] = [];
  for (const mirror of mirrors) {
    const { mailbox, folder, role, ignored } = mirror;
    const listed = mailboxList.find(mailbox);
    const isPlain = listed?.specialUse === "plain";
    if (!isPlain || !(names.includes(listed.levels[0] ?? "") || (await seemsNonMail(run, mirror, listed)))) {
      checked.push(ignored === "not mail" ? { mailbox, folder, role } : mirror);
      continue;
    }
    if (ignored !== "not mail") newlyIgnored.push(mailbox);
    // A new mirror in place of one that was synced makes the record drop its entries.
    const ignoredMirror: Mirror =
      ignored === "not mail" ? mirror : { mailbox, folder, role, ignored: "not mail" };
    ignoredMirror.mailboxStamp = statusStamp(listed.status);
    checked.push(ignoredMirror);
  }
  if (newlyIgnored.length > 0) context.warn(`not mail, and so left alone: ${namesText(newlyIgnored)}`);
  return checked;
}

function namesText(names: readonly string[]): string {
  const more = names.length - MAX_NAMED;
  return names.slice(0, MAX_NAMED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/** If `error` shows that we may not read the mailbox, ignores its mirror and returns true. */
export function ignoreIfUnreadable(
  { context, mailboxList }: SyncRun,
  mirror: Mirror,
  error: unknown,
): boolean {
  const wasNeverRead = !mirror.isInitialized && !mailboxList.find(mirror.mailbox)?.status;
  const isPermanent = error instanceof PermissionDenied || (error instanceof Refusal && wasNeverRead);
  if (!isPermanent || mirror.role === "inbox") return false;
  if (!mirror.ignored) context.warn(`${error.message}; it is left out until it can be read`);
  mirror.ignored = "unreadable";
  return true;
}

/** An unreadable mailbox is tried again once the server gives its STATUS, or if it gives no STATUS for INBOX either. */
export function isStillUnusable({ mailboxList }: SyncRun, { ignored, mailbox }: Mirror): boolean {
  const listed = mailboxList.find(mailbox);
  if (!listed || ignored !== "unreadable") return ignored === "not mail";
  return !listed.status && mailboxList.find("INBOX")?.status !== undefined;
}

const checkedConnections = new WeakSet<ImapFlow>();

/** It costs a LIST for each connection, on a server that has both a prefix and shared namespaces. */
export async function reportSharedMailboxes({ client, record }: SyncRun): Promise<void> {
  if (record.hasWarned("shared") || checkedConnections.has(client)) return;
  checkedConnections.add(client);
  const names = await listOutsidePrefix(client);
  if (names.length === 0) return;
  record.warnOnce(
    "shared",
    `shared mailboxes outside ${client.namespace?.prefix} are not synced: ${namesText(names)}`,
  );
}
