import { UserError } from "../base/errors.ts";
import type { DeliveryListener } from "../mail/inc/incorporation.ts";
import type { Account } from "../net/accounts/accounts.ts";
import { type LoginOptions, withLogin } from "../net/accounts/connect.ts";
import { withConnectionPool } from "../net/imap/pool.ts";
import type { MailContext } from "../store/context.ts";
import { LiveSync } from "./live.ts";
import { Outcome } from "./outcome.ts";
import { runSync } from "./passes.ts";
import { SyncRecord } from "./record/record.ts";
import type { SyncOptions } from "./run.ts";
import { errorLines } from "./summary.ts";

/** Brings an account's folders and mailboxes into agreement, over the reader's connection if it has one. */
export async function syncAccount(
  context: MailContext,
  account: Account,
  given: SyncOptions & LoginOptions,
): Promise<Outcome> {
  const live = given.dryRun ? undefined : LiveSync.of(account);
  if (live?.isConnected) return live.request(given, context.pacer.signal);

  // The reader's live sync is offline. Download one batch and leave the rest to it, as it can probably log in now.
  const oneBatchOnly = live && { newestFirst: true, shouldYield: () => true };
  const options = { refusedUploads: new Map(), ...given, ...oneBatchOnly };
  const outcome = new Outcome();
  await withLogin(context, account.server, { ...given, canResume: true }, (connectionOptions) => {
    const record = new SyncRecord(context, account, connectionOptions.login.user, given.dryRun === true);
    return withConnectionPool(connectionOptions, (pool) =>
      runSync({ context, account, options, pool, record }, outcome),
    );
  });
  live?.reconnect();
  return outcome;
}

/** For inc, which prints no summary: any safety stop or problem is thrown as an error. */
export async function incorporateBySync(
  context: MailContext,
  account: Account,
  options: DeliveryListener & LoginOptions,
): Promise<void> {
  const errors = errorLines(await syncAccount(context, account, options));
  if (errors.length > 0) throw new UserError(errors.join("; "));
}
