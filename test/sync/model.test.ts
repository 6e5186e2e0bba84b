// Each round is played from its seed, which also chooses the server. To play more rounds, or to repeat one:
//   TMH_SYNC_ROUNDS=300 npx vitest run test/sync/model.test.ts
//   TMH_SYNC_SEED=417 TMH_SYNC_ROUNDS=1 npx vitest run test/sync/model.test.ts
import { rmSync } from "node:fs";
import { afterAll, beforeAll, test } from "vitest";
import { describeWith } from "../support/packages.ts";
import { newUser, SyncedAccount, startSyncDovecot } from "../support/sync/account.ts";
import { startImapServer } from "../support/sync/imap-server.ts";
import { startCourier, startCyrus } from "../support/sync/unpacked-servers.ts";
import { Round } from "./model.ts";

async function startDovecot(kind: "full" | "bare") {
  const dovecot = await startSyncDovecot(kind);
  return { ...dovecot, port: dovecot.ports.imap };
}

/** A real server is started once, and has a user for each round. A test server lasts for one round. */
const SERVERS = [
  { name: "full Dovecot", needs: ["dovecot-imapd"], start: () => startDovecot("full") },
  { name: "bare Dovecot", needs: ["dovecot-imapd"], start: () => startDovecot("bare") },
  { name: "Cyrus", needs: ["cyrus-imapd"], start: startCyrus },
  { name: "Courier", needs: ["courier-imap"], start: startCourier },
  { name: "a full test server", quirks: {} },
  { name: "a bare test server", quirks: { extensions: "" } },
  { name: "Gmail's rules", quirks: { gmail: true } },
];
const ROUNDS = Number(process.env.TMH_SYNC_ROUNDS ?? SERVERS.length);
const SEEDS = Array.from({ length: ROUNDS }, (_, index) => Number(process.env.TMH_SYNC_SEED ?? 0) + index);
const totals: Record<string, number> = {};

afterAll(() => {
  if (process.env.TMH_SYNC_ROUNDS) console.log(totals);
});

async function playRound(seed: number, server) {
  const user = newUser();
  await server.addUser?.(user);
  const machines = [
    await SyncedAccount.open(server.port, "", "", user),
    await SyncedAccount.open(server.port, "", "", user),
  ];
  const round = new Round(seed, machines[0], machines[1], server.mail);
  try {
    await round.play();
  } catch (error) {
    error.message += `\n${round.history.join("\n")}`;
    throw error;
  } finally {
    for (const [name, count] of Object.entries(round.counts)) totals[name] = (totals[name] ?? 0) + count;
    for (const machine of machines) {
      await machine.close();
      rmSync(machine.home.dir, { recursive: true });
    }
  }
}

for (const [index, { name, needs = [], start, quirks }] of SERVERS.entries()) {
  const seeds = SEEDS.filter((seed) => seed % SERVERS.length === index);
  if (seeds.length === 0) continue;
  describeWith(needs, `random acts, kills and dropped connections, on ${name}`, () => {
    let shared: Awaited<ReturnType<typeof startDovecot>> | undefined;
    beforeAll(async () => {
      shared = await start?.();
    });
    afterAll(() => shared?.stop());

    test.for(seeds)("round %i", async (seed, { onTestFinished }) => {
      const server = shared ?? (await startImapServer(quirks));
      if (!shared) onTestFinished(() => server.stop());
      await playRound(seed, server);
    });
  });
}
