import { rmSync } from "node:fs";
import { expect, test } from "vitest";
import { accountWith, namedMessage } from "../support/sync/account.ts";

test.each([
  ["MOVE", undefined, "move mail to Archive"],
  ["COPY", "", "copy mail to Archive"],
  ["STORE", undefined, "change flags in INBOX"],
])("a refused %s is reported in the server's words", async (command, extensions, action) => {
  const account = await accountWith({ extensions });
  await account.otherClient.add("INBOX", namedMessage("a"));
  await account.sync();
  account.moveFile("inbox/1", "archive/1");
  account.server.quirks.before = (line) => {
    if (line.includes(`UID ${command}`)) throw new Error("[CANNOT] On legal hold");
  };
  expect(await account.sync()).toEqual([`the server would not ${action}: On legal hold`]);
});

test.each([
  ["* BYE Down until noon", 1, /^sync: test: .*closed the connection: Down until noon\n$/],
  ["* OK [ALERT] Down at noon", 0, /^sync: 127.0.0.1 says: Down at noon\n$/],
])("%s reaches the user once", async (response, status, said) => {
  const account = await accountWith();
  account.server.quirks.before = (line, send) => line.includes("STATUS") && send(response);
  expect(await account.tmh(["sync"])).toMatchObject({ status, err: expect.stringMatching(said) });
});

test.each([
  ["FETCH", /FETCH .*BODY/g],
  ["APPEND", / APPEND /g],
])("a %s that is over quota ends the run, and is said once", async (_, pattern) => {
  const account = await accountWith();
  await account.sync();
  const messages = Array.from({ length: 30 }, (_, index) => namedMessage(`m${index}`));
  for (const message of messages)
    account.server.mail.append("INBOX", `X-Copy: yes\n${message}`.replace("name", "other"));
  account.home.folder("archive", messages);
  account.server.quirks.before = (line) => {
    if (line.match(pattern)) throw new Error("[OVERQUOTA] Account exceeded its limits");
  };
  const { status, err } = await account.tmh(["sync"]);
  expect([status, err]).toEqual([1, expect.stringMatching(/^.*: Account exceeded its limits\n$/)]);
  expect(account.relay.sent.match(pattern)).toHaveLength(1);
});

test("a server that holds back every message, with no reason about the account, fails the run too", async () => {
  const account = await accountWith({ withholds: () => "refused" });
  for (let index = 0; index < 30; index++) account.server.mail.append("INBOX", namedMessage(`m${index}`));
  expect(await account.sync()).toEqual(["the server holds back much mail: Try again later"]);
  account.server.quirks.withholds = undefined;
  expect(await account.sync()).toEqual(["+inbox: 30 fetched"]);
});

test("a message whose header is held back is not trashed unseen", async () => {
  const account = await accountWith();
  await account.otherClient.add("INBOX", namedMessage("a"));
  await account.sync();
  rmSync(account.home.path("Mail/inbox/1"));
  account.server.quirks.withholds = () => "left out";
  expect([await account.sync(), account.warnings.length]).toEqual([[], 1]);
  account.server.quirks.withholds = undefined;
  expect(await account.sync()).toEqual(["+inbox: 1 moved to Trash"]);
});

test.each([
  ["CREATE", "Taxes/1", "create Taxes"],
  ["UID MOVE", "inbox/,1", "move mail to Trash"],
])(
  "a %s that we have no right to is said once, and is done when it may be",
  async (command, path, action) => {
    const account = await accountWith({}, "-create Taxes");
    await account.otherClient.add("INBOX", namedMessage("a"), ["seen"]);
    await account.sync();
    account.moveFile("inbox/1", path);
    account.server.quirks.before = (line) => {
      if (line.includes(command)) throw new Error("[NOPERM] Not yours");
    };
    const said = expect.stringContaining(`the server would not ${action}: Not yours`);
    expect([await account.sync(), account.warnings]).toEqual([[], [said]]);
    expect([await account.sync(), account.warnings]).toEqual([[], []]);
    account.server.quirks.before = undefined;
    expect((await account.sync()).at(-1)).toMatch(/: 1 moved /);
    expect(await account.otherClient.list("INBOX")).toEqual([]);
  },
);

test("a mailbox that denies an APPEND is offered one message in each run", async () => {
  const account = await accountWith();
  await account.sync();
  account.home.folder(
    "archive",
    [..."abcdefgh"].map((name) => namedMessage(name)),
  );
  account.server.quirks.before = (line) => {
    if (line.includes(" APPEND ")) throw new Error("[NOPERM] Not yours");
  };
  expect([await account.sync(), account.relay.sent.match(/ APPEND /g).length]).toEqual([[], 1]);
});
