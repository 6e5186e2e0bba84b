import { statSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../base/errors.ts";
import type { Account } from "../../net/accounts/accounts.ts";
import { type LoginOptions, withLogin } from "../../net/accounts/connect.ts";
import { type Server, sourceName } from "../../net/server.ts";
import type { MailContext } from "../../store/context.ts";
import { withLockFile } from "../../store/lock-file.ts";
import { fetchImap } from "./from-imap.ts";
import { incorporateMaildir, incorporateSpool } from "./from-maildrop.ts";
import { fetchPop3 } from "./from-pop3.ts";
import { type DeliveryListener, Incorporation, type IncorporationTarget } from "./incorporation.ts";
import { RuleQueue } from "./rule-queue.ts";
import { SourceState } from "./source-state.ts";

type LocalSource = { kind: "maildrop" | "file"; path: string };
export type RemoteSource = { kind: "host"; server: Server } | ({ kind: "account" } & Account);
export type Source = LocalSource | RemoteSource;

/** In the mail directory. */
const LOCK_FILE = ".tmh-inc";

export interface IncOptions extends IncorporationTarget, DeliveryListener, LoginOptions {
  truncate: boolean;
  /** Whether to file the mail by .maildelivery. `onDelivered` then hears where it went. */
  rules?: boolean;
}

/** Two runs at once, say the reader's and cron's, would both fetch the same mail. */
function withIncLock({ store, pacer }: MailContext, work: () => Promise<void>): Promise<void> {
  return withLockFile(store, join(store.root, LOCK_FILE), pacer, work);
}

async function incorporateLocal(
  context: MailContext,
  { path }: LocalSource,
  incOptions: IncOptions,
): Promise<void> {
  const { store } = context;
  const status = attempt(`read ${path}`, () => statSync(path, { throwIfNoEntry: false }));
  const inc = new Incorporation(context, incOptions, new SourceState(store.context, path));
  if (status?.isDirectory()) {
    await withIncLock(context, () => inc.run(() => incorporateMaildir(path, incOptions.truncate, inc)));
  } else {
    await inc.run(async () => {
      if (status?.size) await incorporateSpool(store, path, incOptions.truncate, inc);
    });
  }
}

async function incorporateRemote(
  context: MailContext,
  source: RemoteSource,
  incOptions: IncOptions,
): Promise<void> {
  const { truncate } = incOptions;
  await withLogin(context, source.server, incOptions, (connectionOptions) => {
    const state = new SourceState(context.store.context, sourceName(connectionOptions));
    const inc = new Incorporation(context, incOptions, state);
    const fetch = (): Promise<void> =>
      source.server.protocol === "imap"
        ? fetchImap(connectionOptions, truncate, inc, state)
        : fetchPop3(connectionOptions, { truncate, onlyNew: source.kind === "account" }, inc, state);
    return withIncLock(context, () => inc.run(fetch));
  });
}

function incorporateWithoutRules(
  context: MailContext,
  source: Source,
  incOptions: IncOptions,
): Promise<void> {
  return "server" in source
    ? incorporateRemote(context, source, incOptions)
    : incorporateLocal(context, source, incOptions);
}

/** The rules run once the locks are released, and only on mail that the source will not offer again. */
async function incorporateWithRules(
  context: MailContext,
  source: Source,
  incOptions: IncOptions,
): Promise<void> {
  const arrivals = new RuleQueue(context, incOptions);
  try {
    await incorporateWithoutRules(context, source, {
      ...incOptions,
      onDelivered: (folder, number, seen) => arrivals.add(folder, number, seen),
      onAcknowledged: () => arrivals.acknowledge(),
    });
  } finally {
    await arrivals.applyRules("server" in source ? source.server.user : undefined);
  }
}

/** Incorporates the mail of one source, other than a synced account, into its folder or where the rules send it. */
export function incorporate(context: MailContext, source: Source, incOptions: IncOptions): Promise<void> {
  return (incOptions.rules ? incorporateWithRules : incorporateWithoutRules)(context, source, incOptions);
}
