import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../base/errors.ts";
import { prepareVisit } from "../../mail/accounts/visit.ts";
import { whileHolding } from "../../store/packed/spool-lock.ts";
import { Delivery, type DeliveryRequest } from "../../transport/incoming/delivery.ts";
import { fetchImap } from "../../transport/incoming/imap.ts";
import { takeMaildir, takeSpool } from "../../transport/incoming/maildrop.ts";
import { fetchPop3 } from "../../transport/incoming/pop3.ts";
import { mailboxName, type Visit } from "../../transport/incoming/server.ts";
import type { CommandContext } from "../core/context.ts";
import type { LocalSource, RemoteSource, Source } from "./sources.ts";

/** In the mail directory. It stays there: only the lock on it means anything. */
const LOCK_FILE = ".tmh-inc";

export interface Intake extends Pick<DeliveryRequest, "folder" | "onDelivered"> {
  truncate: boolean;
  mayAsk: boolean;
  snoop: Visit["snoop"];
}

/** Two runs at once, say the reader's and cron's, would both fetch the same mail. */
function oneAtATime({ store, pacer }: CommandContext, work: () => Promise<void>): Promise<void> {
  const path = join(store.root, LOCK_FILE);
  attempt(`write ${path}`, () => writeFileSync(path, "", { flag: "a" }));
  const method = store.profile.get("datalocking")?.toLowerCase() === "dot" ? "dot" : "fcntl";
  return whileHolding({ path, methods: [method], exclusive: true }, pacer, work);
}

async function takeLocal(context: CommandContext, { path }: LocalSource, intake: Intake): Promise<void> {
  const { store, pacer } = context;
  const status = attempt(`read ${path}`, () => statSync(path, { throwIfNoEntry: false }));
  const delivery = new Delivery({ ...intake, store, pacer, sourceName: path });
  if (status?.isDirectory()) {
    await oneAtATime(context, () => delivery.run(() => takeMaildir(path, intake.truncate, delivery)));
  } else {
    await delivery.run(async () => {
      if (status?.size) await takeSpool(store, path, intake.truncate, delivery);
    });
  }
}

async function takeRemote(context: CommandContext, source: RemoteSource, intake: Intake): Promise<void> {
  const { store, pacer } = context;
  const { truncate } = intake;
  const visit = await prepareVisit(context, source.server, intake);
  const delivery = new Delivery({ ...intake, store, pacer, sourceName: mailboxName(visit) });
  const fetch = (): Promise<void> =>
    source.server.protocol === "imap"
      ? fetchImap(visit, truncate, delivery)
      : fetchPop3(visit, { truncate, onlyNew: source.kind === "account" }, delivery);
  await oneAtATime(context, () => delivery.run(fetch));
}

/** Brings what waits at one source into its folder. */
export function takeMail(context: CommandContext, source: Source, intake: Intake): Promise<void> {
  return "server" in source ? takeRemote(context, source, intake) : takeLocal(context, source, intake);
}
