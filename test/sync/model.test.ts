// TMH_SYNC_ROUNDS=1000 plays more rounds, and TMH_SYNC_SEED=n starts at round n.
import { rmSync } from "node:fs";
import { afterAll, beforeAll, test } from "vitest";
import type { Dovecot } from "../support/dovecot.ts";
import { describeWith } from "../support/packages.ts";
import { SyncedAccount, startSyncDovecot } from "../support/sync/account.ts";
import { startImapServer } from "../support/sync/imap-server.ts";
import { Round } from "./model.ts";

const ROUNDS = Number(process.env.TMH_SYNC_ROUNDS ?? 10);
const FIRST_SEED = Number(process.env.TMH_SYNC_SEED ?? 0);
/** Each kills a run between a move that gave no UID and its record, which few rounds do. */
const REGRESSION_SEEDS = [1008, 1894];
const SERVERS = ["full Dovecot", "bare Dovecot", "full test server", "bare test server", "Gmail's rules"];
const QUIRKS = [undefined, undefined, {}, { extensions: "" }, { gmail: true }];

describeWith(["dovecot-imapd"], "random acts on both sides, with kills and dropped connections", () => {
  const totals = { acts: 0, kills: 0, cuts: 0 };
  let dovecots: Dovecot[];
  beforeAll(async () => {
    dovecots = [await startSyncDovecot("full"), await startSyncDovecot("bare")];
  });
  afterAll(async () => {
    await Promise.all(dovecots.map((dovecot) => dovecot.stop()));
    if (process.env.TMH_SYNC_ROUNDS) console.log(totals);
  });

  const seeds = Array.from({ length: ROUNDS }, (_, index) => FIRST_SEED + index);
  if (!process.env.TMH_SYNC_ROUNDS) seeds.push(...REGRESSION_SEEDS);
  test.each(seeds.map((seed) => [seed, SERVERS[seed % SERVERS.length]]))("round %i, on %s", async (seed) => {
    const quirks = QUIRKS[seed % SERVERS.length];
    const server = quirks && (await startImapServer(quirks));
    const account = await SyncedAccount.open(server?.port ?? dovecots[seed % SERVERS.length].ports.imap);
    const round = new Round(seed, account, server?.mail);
    try {
      await round.play();
    } catch (error) {
      error.message += `\n${round.history.join("\n")}`;
      throw error;
    } finally {
      for (const [name, count] of Object.entries(round.counts)) totals[name] += count;
      await account.close();
      await server?.stop();
      rmSync(account.home.dir, { recursive: true });
    }
  });
});
