import { statSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../base/errors.ts";
import type { Account } from "../../net/accounts/accounts.ts";
import { prepareVisit, type VisitChoices } from "../../net/accounts/visit.ts";
import { mailboxName, type Server } from "../../net/server.ts";
import type { MailContext } from "../../store/context.ts";
import { withLockFile } from "../../store/lock-file.ts";
import { fetchImap } from "./from-imap.ts";
import { takeMaildir, takeSpool } from "./from-maildrop.ts";
import { fetchPop3 } from "./from-pop3.ts";
import { type DeliveryListener, Incorporation, type IncorporationTarget } from "./incorporation.ts";
import { RuledArrivals } from "./ruled-arrivals.ts";
import { SourceNotes } from "./source-notes.ts";

export type LocalSource = { kind: "maildrop" | "file"; path: string };
export type RemoteSource = { kind: "host"; server: Server } | ({ kind: "account" } & Account);
export type Source = LocalSource | RemoteSource;

/** In the mail directory. */
const LOCK_FILE = ".tmh-inc";

export interface Intake extends IncorporationTarget, DeliveryListener, VisitChoices {
  truncate: boolean;
  /** Whether to file the mail by .maildelivery. `onDelivered` then hears where it went. */
  rules?: boolean;
}

/** Two runs at once, say the reader's and cron's, would both fetch the same mail. */
function oneAtATime({ store, pacer }: MailContext, work: () => Promise<void>): Promise<void> {
  return withLockFile(store, join(store.root, LOCK_FILE), pacer, work);
}

async function takeLocal(context: MailContext, { path }: LocalSource, intake: Intake): Promise<void> {
  const { store } = context;
  const status = attempt(`read ${path}`, () => statSync(path, { throwIfNoEntry: false }));
  const inc = new Incorporation(context, intake, new SourceNotes(store.context, path));
  if (status?.isDirectory()) {
    await oneAtATime(context, () => inc.run(() => takeMaildir(path, intake.truncate, inc)));
  } else {
    await inc.run(async () => {
      if (status?.size) await takeSpool(store, path, intake.truncate, inc);
    });
  }
}

async function takeRemote(context: MailContext, source: RemoteSource, intake: Intake): Promise<void> {
  const { truncate } = intake;
  const visit = await prepareVisit(context, source.server, intake);
  const notes = new SourceNotes(context.store.context, mailboxName(visit));
  const inc = new Incorporation(context, intake, notes);
  const fetch = (): Promise<void> =>
    source.server.protocol === "imap"
      ? fetchImap(visit, truncate, inc, notes)
      : fetchPop3(visit, { truncate, onlyNew: source.kind === "account" }, inc, notes);
  await oneAtATime(context, () => inc.run(fetch));
}

function takeAsItIs(context: MailContext, source: Source, intake: Intake): Promise<void> {
  return "server" in source ? takeRemote(context, source, intake) : takeLocal(context, source, intake);
}

/** The rules run once the locks are released, and only on mail that the source will not offer again. */
async function takeByRules(context: MailContext, source: Source, intake: Intake): Promise<void> {
  const arrivals = new RuledArrivals(context, intake);
  try {
    await takeAsItIs(context, source, {
      ...intake,
      onDelivered: (folder, number, seen) => arrivals.add(folder, number, seen),
      onAcknowledged: () => arrivals.settle(),
    });
  } finally {
    await arrivals.sort("server" in source ? source.server.user : undefined);
  }
}

/** Incorporates the mail of one source, other than a synced account, into its folder or where the rules send it. */
export function takeMail(context: MailContext, source: Source, intake: Intake): Promise<void> {
  return (intake.rules ? takeByRules : takeAsItIs)(context, source, intake);
}
