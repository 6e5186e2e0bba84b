import { afterAll, beforeAll, expect, test } from "vitest";
import { ConnectionError } from "../../src/net/server.ts";
import { type Dovecot, startDovecot } from "../support/dovecot.ts";
import { describeWith } from "../support/packages.ts";
import { accountOn, accountWith, namedMessage } from "../support/sync/account.ts";
import { killedAt } from "../support/sync/kill.ts";

const BOXES = Array.from({ length: 24 }, (_, index) => `box${index}`);
const NAMES = Array.from({ length: 60 }, (_, index) => `m${index}`).sort();

function logins({ relay }) {
  return relay.sent.match(/ (LOGIN|AUTHENTICATE) /g).length;
}

async function withManyMailboxes(account) {
  for (const name of BOXES) {
    await account.otherClient.client.mailboxCreate(name);
    await account.otherClient.add(name, namedMessage(name));
  }
  return account;
}

test("many mailboxes are spread over four connections, and a run with little to do has one", async () => {
  const account = await withManyMailboxes(await accountWith());
  await account.sync();
  expect([logins(account), BOXES.flatMap((name) => account.list(name))]).toEqual([4, BOXES]);
  expect(account.relay.sent).not.toMatch(/LSUB|LIST "" "box/);
  await account.otherClient.add("box3", namedMessage("new"));
  expect([await account.sync(), logins(account)]).toEqual([["+box3: 1 fetched"], 1]);
});

test("uploads are spread too, and each message is sent once", async () => {
  const account = await accountWith();
  await account.sync();
  account.home.folder(
    "archive",
    NAMES.map((name) => namedMessage(name)),
  );
  expect([await account.sync(), logins(account)]).toEqual([["+archive: 60 uploaded"], 4]);
  expect((await account.otherClient.messages("Archive")).map(({ name }) => name).sort()).toEqual(NAMES);
  expect(await account.sync()).toEqual([]);
});

test("a server that refuses a second login is synced over one connection, and not asked again", async () => {
  const account = await withManyMailboxes(await accountWith());
  let count = 0;
  account.server.quirks.before = (line) => {
    if (line.includes(" LOGIN ") && ++count > 1) throw new Error("[ALERT] Too many simultaneous connections");
  };
  expect([(await account.sync()).length, account.warnings]).toEqual([BOXES.length, []]);
  expect([logins(account), BOXES.flatMap((name) => account.list(name))]).toEqual([4, BOXES]);
});

test.each(["EXAMINE", "BODY.PEEK[]", "APPEND"])(
  "if the server drops the extra connections at %s, the first finishes the work",
  async (command) => {
    const account = await accountWith();
    await account.sync();
    await withManyMailboxes(account);
    account.home.folder(
      "archive",
      NAMES.map((name) => namedMessage(name)),
    );
    let first: unknown;
    let dropped = 0;
    account.server.quirks.before = (line, send, session) => {
      first ??= session;
      if (session === first || !line.includes(command)) return;
      dropped++;
      send("* BYE Too many connections");
    };
    const lines = await account.sync();
    account.server.quirks.before = undefined;
    expect(dropped).toBeGreaterThan(0);
    expect(lines.toSorted()).toEqual(
      ["+archive: 60 uploaded", ...BOXES.map((name) => `+${name}: 1 fetched`)].sort(),
    );
    expect(BOXES.flatMap((name) => account.list(name))).toEqual(BOXES);
    expect((await account.otherClient.messages("Archive")).map(({ name }) => name).sort()).toEqual(NAMES);
  },
);

test.each([
  ...[30, 70, 110, 150, 230, 290].map((count) => ["killed at call", count]),
  ...[90, 170, 250, 330, 410, 470].map((count) => ["cut off at chunk", count]),
])("a run on four connections that is %s %i loses and doubles nothing", async (fault, count: number) => {
  const account = await accountWith();
  const { relay } = account;
  await account.sync();
  await withManyMailboxes(account);
  account.home.folder(
    "archive",
    NAMES.map((name) => namedMessage(name)),
  );
  if (fault === "killed at call") {
    expect(await killedAt(count, relay.cut, () => account.sync())).toBe(true);
  } else {
    relay.chunksLeft = count;
    await expect(account.sync()).rejects.toThrow(ConnectionError);
  }
  await relay.drained();
  await account.sync();
  expect(BOXES.flatMap((name) => account.list(name))).toEqual(BOXES);
  expect(account.messages("archive").map(({ name }) => name)).toEqual(NAMES);
  expect((await account.otherClient.messages("Archive")).map(({ name }) => name).sort()).toEqual(NAMES);
});

describeWith(["dovecot-imapd"], "a Dovecot that allows few connections", () => {
  let dovecot: Dovecot;
  beforeAll(async () => {
    dovecot = await startDovecot("protocol imap {\n  mail_max_userip_connections = 3\n}\n");
  });
  afterAll(() => dovecot.stop());

  test("is synced with those, without a word", async () => {
    const account = await withManyMailboxes(await accountOn(dovecot.ports.imap));
    expect(await account.tmh(["sync"])).toMatchObject({ status: 0, err: "" });
    expect(BOXES.flatMap((name) => account.list(name))).toEqual(BOXES);
  });
});
