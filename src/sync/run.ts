import type { ImapFlow } from "imapflow";
import { Cancelled, explain } from "../base/errors.ts";
import type { Progress } from "../base/pacer.ts";
import type { DeliveryListener } from "../mail/inc/incorporation.ts";
import type { Account } from "../net/accounts/accounts.ts";
import { AccountRefusal, isLost, PermissionDenied } from "../net/imap/errors.ts";
import type { ConnectionPool } from "../net/imap/pool.ts";
import type { SelectedMailbox } from "../net/imap/selected-mailbox.ts";
import { ConnectionError } from "../net/server.ts";
import type { MailContext } from "../store/context.ts";
import type { RemoteMessage } from "./detect/change-set.ts";
import type { MailboxListing } from "./detect/mailbox-listing.ts";
import type { MailboxList } from "./mailbox-list.ts";
import type { Outcome } from "./outcome.ts";
import type { SyncRecord } from "./record/record.ts";

/** How to resolve a safety stop: carry out the removals, or copy back what is missing. */
type Resolution = "force" | "restore";

/** `onDelivered` is called for all mail fetched into the inbox, and elsewhere for new mail that the user did not send. */
export interface SyncOptions extends DeliveryListener {
  /** Plans the run, and changes nothing. */
  dryRun?: boolean;
  resolution?: Resolution;
  /** Also uploads the mail that a first run left local. */
  upload?: boolean;
  /** The one folder that `resolution` and `upload` apply to. */
  folder?: string;
  /** A local folder that is to get a mailbox. */
  create?: string;
  /** For the reader. A first run then also fetches the inbox's newest page before anything else. */
  newestFirst?: boolean;
  /** The inbox, still selected, if IDLE has just reported new mail in it. */
  inboxWithArrivals?: SelectedMailbox;
  /** Set for the runs that the reader starts by itself, which open no connection merely to look for changes. */
  isUnattended?: boolean;
  /** When the profile had last been saved as the reader started. The reader itself sees what each later edit does. */
  profileChangedMs?: number;
  /** The server's reason for each refused APPEND, by content hash. These are not sent again. */
  refusedUploads?: Map<string, string>;
  /** Asked during a long fetch. True ends the run early, for the caller to start another. */
  shouldYield?(): boolean;
}

export interface SyncProgress extends Progress {
  /** The folder that mail is being downloaded to, if any. */
  downloadingTo?: string;
  /** Set before an APPEND, during which a live server may be silent for long. */
  isUploading?: boolean;
}

/** What the parts of one run share. */
export interface SyncRun {
  context: MailContext;
  account: Account;
  options: SyncOptions;
  pool: ConnectionPool;
  /** The pool's first connection, or within `inParallel` the one that does this part of the work. */
  client: ImapFlow;
  mailboxList: MailboxList;
  record: SyncRecord;
  outcome: Outcome;
  /** Headers and hashes already fetched, so that a later pass need not fetch them again. */
  fetchCache: Map<string, Pick<RemoteMessage, "remote" | "header" | "hash">>;
  /** The latest listing of each mailbox, so that a later pass need ask only what has changed. */
  listings: Map<string, MailboxListing>;
  /** The actions that the server has denied in this run. */
  denied: Set<string>;
}

export function appliesTo({ folder }: SyncOptions, name: string): boolean {
  return folder === undefined || folder === name;
}

/** Spreads `work` over a few connections. Each call gets a run with its own `client`. */
export function inParallel<Item>(
  run: SyncRun,
  items: readonly Item[],
  work: (run: SyncRun, item: Item) => Promise<void>,
  { mayConnect = true } = {},
): Promise<void> {
  if (mayConnect) run.pool.openExtras(items.length);
  return run.pool.spread(items, (client, item) => work({ ...run, client }, item));
}

/** Returns whether `work` succeeded. A failure is added to the outcome's problems, so that other mirrors go on. */
export async function tryOrReport(
  { client, outcome }: SyncRun,
  work: () => Promise<void> | void,
): Promise<boolean> {
  try {
    await work();
    return true;
  } catch (error) {
    const problem = explain(error);
    const endsRun = [Cancelled, AccountRefusal, ConnectionError].some((kind) => error instanceof kind);
    if (problem === undefined || endsRun || isLost(client)) throw error;
    outcome.problems.add(problem);
    return false;
  }
}

/** The same for a change. If we lack the right to make it, that is said once and is no problem: each run tries again. */
export async function tryToChange(run: SyncRun, work: () => Promise<void> | void): Promise<boolean> {
  let isDone = false;
  await tryOrReport(run, async () => {
    try {
      await work();
      isDone = true;
    } catch (error) {
      if (!(error instanceof PermissionDenied)) throw error;
      run.denied.add(error.action);
      run.record.reportDenial(error);
    }
  });
  return isDone;
}
