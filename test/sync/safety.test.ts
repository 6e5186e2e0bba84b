import { readdirSync, renameSync, rmSync, utimesSync } from "node:fs";
import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { accountWith, namedMessage } from "../support/sync/account.ts";
import { killedAt } from "../support/sync/kill.ts";

const FAULTS = resolve(import.meta.dirname, "../support/faults.cjs");

async function withMailIn(mailbox: string, count: number, quirks = {}) {
  const account = await accountWith(quirks);
  const { mail } = account.server;
  if (!mail.boxes.has(mailbox)) mail.create(mailbox);
  for (let index = 1; index <= count; index++) mail.append(mailbox, namedMessage(`m${index}`));
  await account.sync();
  return Object.assign(account, { countIn: (name: string) => mail.box(name).copies.length });
}

function lose(account, folder: string, count: number) {
  for (let number = 1; number <= count; number++) rmSync(account.home.path(`Mail/${folder}/${number}`));
}

describe("the safety stop", () => {
  test.each([
    [100, 51, true],
    [102, 51, false],
    [50, 50, false],
  ])("of %i messages, %i missing here: stops is %s", async (total, gone, stops) => {
    const account = await withMailIn("INBOX", total);
    lose(account, "inbox", gone);
    await account.sync();
    expect(account.countIn("Trash")).toBe(stops ? 0 : gone);
  });

  test("it stops for that folder only, says how to go on, and goes on either way", async () => {
    const account = await withMailIn("INBOX", 60);
    lose(account, "inbox", 55);
    await account.otherClient.add("Archive", namedMessage("other"));
    expect(await account.tmh(["sync"])).toEqual({
      out: "+archive: 1 fetched\n",
      err: `sync: test: stopped for +inbox: 55 of its 60 messages have gone from the folder. "sync -force +inbox" moves the server's copies to Trash, and "sync -restore +inbox" fetches them again\n`,
      status: 1,
    });
    expect(await account.sync({ resolution: "force", folder: "archive" })).toEqual([
      expect.stringMatching(/^stopped/),
    ]);
    expect((await account.tmh(["sync", "-restore", "+inbox"])).out).toBe("+inbox: 55 fetched\n");
    await account.otherClient.expunge("INBOX", /./);
    expect(await account.sync()).toEqual([
      expect.stringContaining("60 of its 60 messages have gone from the mailbox INBOX"),
    ]);
    expect(await account.sync({ resolution: "restore" })).toEqual(["+inbox: 60 uploaded"]);
    await account.otherClient.expunge("INBOX", /./);
    expect((await account.tmh(["sync", "-force"])).out).toBe("+inbox: 60 removed here\n");
    expect(account.backups("inbox")).toHaveLength(60);
  });

  test("a removal in tmh causes no stop, nor does a move", async () => {
    const account = await withMailIn("Old", 120);
    await account.otherClient.move("Old", /^m([1-6]\d?)$/, "INBOX");
    expect(await account.sync()).toEqual(["+inbox: 66 refiled here"]);
    await account.tmh(["rmm", "+inbox", "all"]);
    await account.tmh(["rmf", "+Old", "-nointeractive"]);
    expect(await account.sync()).toEqual([
      "+inbox: 66 moved to Trash",
      "+Old: 54 moved to Trash",
      "mailbox Old deleted",
    ]);
    expect(account.hasFolder("Old")).toBe(false);
  });

  test.each([
    ["force", false, 2],
    ["restore", true, 0],
  ] as const)("a missing folder, and -%s", async (resolution, isBack, trashed) => {
    const account = await withMailIn("Old", 2);
    rmSync(account.home.path("Mail/Old"), { recursive: true });
    expect(await account.sync()).toEqual([
      expect.stringContaining("stopped for +Old: the folder is missing"),
    ]);
    await account.sync({ resolution });
    expect(await account.sync()).toEqual([]);
    const state = [account.hasFolder("Old"), account.server.mail.boxes.has("Old"), account.countIn("Trash")];
    expect(state).toEqual([isBack, isBack, trashed]);
  });

  test.each([
    ["force", [], ["m1", "m2"]],
    ["restore", ["m1", "m2"], []],
  ] as const)("a missing mailbox, and -%s", async (resolution, held, backups) => {
    const account = await withMailIn("Old", 2);
    account.server.mail.boxes.delete("Old");
    expect(await account.sync()).toEqual([
      expect.stringContaining("stopped for +Old: the mailbox Old is missing"),
    ]);
    await account.sync({ resolution });
    expect(await account.sync()).toEqual([]);
    expect([account.list("Old"), account.backups("Old")]).toEqual([held, backups]);
    expect(account.server.mail.boxes.get("Old")?.copies.length ?? 0).toBe(held.length);
  });

  test("a mailbox that was renamed is followed", async () => {
    const account = await withMailIn("Old", 2);
    const { boxes } = account.server.mail;
    boxes.set("New", account.server.mail.box("Old")).delete("Old");
    expect(await account.sync()).toEqual(["+New: 2 refiled here"]);
    expect(account.transferredBodies).toBe(false);
  });
});

describe("the last copy", () => {
  test("in a backup is not replaced by the next message of its number", async () => {
    const account = await withMailIn("INBOX", 1);
    await account.otherClient.expunge("INBOX", "m1");
    await account.sync();
    await account.otherClient.add("INBOX", namedMessage("next"));
    await account.sync();
    await account.otherClient.expunge("INBOX", "next");
    await account.sync();
    expect(account.backups("inbox")).toEqual(["m1", "next"]);
  });

  test("stays on a server that has no trash and will not make one", async () => {
    const account = await withMailIn("INBOX", 1);
    account.server.mail.boxes.delete("Trash");
    account.server.quirks.before = (line) => {
      if (line.includes("CREATE")) throw new Error("No more mailboxes");
    };
    lose(account, "inbox", 1);
    expect(await account.sync()).toEqual(["the server would not create Trash: No more mailboxes"]);
    account.server.quirks.before = undefined;
    expect(await account.sync()).toEqual(["+inbox: 1 moved to Trash"]);
  });

  test("is kept if it is missing under a new UIDVALIDITY, as after a server's restore", async () => {
    const account = await withMailIn("INBOX", 2);
    await account.otherClient.expunge("INBOX", "m2");
    account.server.mail.renumber("INBOX");
    expect(await account.sync()).toEqual(["+inbox: 1 kept local"]);
    expect(await account.sync()).toEqual([]);
  });

  test("of an edited message goes to Trash, and the new text is uploaded", async () => {
    const account = await withMailIn("INBOX", 1);
    renameSync(
      account.home.write("edited", namedMessage("m1").replace("name=m1", "name=edited")),
      account.home.path("Mail/inbox/1"),
    );
    await account.sync();
    expect([await account.otherClient.list("INBOX"), await account.otherClient.list("Trash")]).toEqual([
      ["edited"],
      ["m1"],
    ]);
  });
});

test("a file that has been emptied is fetched again, and one that was touched is still followed", async () => {
  const account = await withMailIn("INBOX", 2);
  utimesSync(account.home.path("Mail/inbox/2"), 5, 5);
  await account.otherClient.storeFlag("INBOX", "m2", "seen");
  expect(await account.sync()).toEqual(["+inbox: 1 marked here"]);
  renameSync(account.home.write("empty", ""), account.home.path("Mail/inbox/1"));
  expect(await account.sync()).toEqual(["+inbox: 1 fetched"]);
});

test("lost sequences are written again, and a sender's Replied field is no reply of ours", async () => {
  const account = await withMailIn("INBOX", 60);
  await account.otherClient.add("INBOX", `Replied: never\n${namedMessage("a")}`, ["flagged"]);
  expect(await account.sync()).toEqual(["+inbox: 1 fetched"]);
  rmSync(account.home.path("Mail/inbox/.mh_sequences"));
  expect(await account.sync()).toEqual(["+inbox: 61 marked here"]);
});

test("a dry run changes nothing, and reports what the real one then does", async () => {
  const account = await accountWith();
  for (const name of ["a", "b", "c"]) await account.otherClient.add("INBOX", namedMessage(name));
  expect(await account.sync({ dryRun: true })).toEqual(["+inbox: 3 fetched"]);
  expect(readdirSync(account.home.path("Mail")).sort()).toEqual(["context", "drafts", "inbox"]);
  await account.sync();
  lose(account, "inbox", 1);
  account.home.folder("archive", [namedMessage("filed")]);
  await account.otherClient.move("INBOX", "b", "Archive");
  await account.otherClient.storeFlag("INBOX", "c", "seen");
  const planned = ["+archive: 1 uploaded, 1 refiled here", "+inbox: 1 marked here, 1 moved to Trash"];
  expect((await account.tmh(["sync", "-dryrun"])).out.split("\n").slice(1, -1)).toEqual(planned);
  expect(account.relay.sent).not.toMatch(/ (SELECT|STORE|APPEND|MOVE|COPY|CREATE) /);
  expect(await account.sync()).toEqual(planned);
});

test("two syncs at once fetch and upload each message once", async () => {
  const account = await withMailIn("INBOX", 0);
  for (let index = 0; index < 300; index++) account.server.mail.append("INBOX", namedMessage(`m${index}`));
  account.home.folder("archive", [namedMessage("filed")]);
  const results = await Promise.all([account.tmh(["sync"]), account.tmh(["sync"]), account.sync()]);
  expect(results.slice(0, 2).map(({ status }) => status)).toEqual([0, 0]);
  expect([account.home.numbers("inbox").length, account.countIn("Archive")]).toEqual([300, 1]);
});

test("after a real kill -9 at one moment after another, each message is on each side once", async () => {
  const account = await withMailIn("INBOX", 3, { extensions: "" });
  const { otherClient, home } = account;
  lose(account, "inbox", 1);
  home.folder("outbox", [namedMessage("sent")]);
  await otherClient.move("INBOX", "m2", "Archive");
  await otherClient.add("INBOX", namedMessage("new"), ["flagged"]);
  let kills = 0;
  for (let call = 2; ; call += 2, kills++) {
    const { status } = await account.tmh(["sync"], {
      NODE_OPTIONS: `--require ${FAULTS}`,
      KILL_AT_CALL: `${call}`,
    });
    if (status === 0) break;
    expect(status).toBeNull();
    await account.relay.drained();
  }
  expect(kills).toBeGreaterThan(2);
  const expected = [["m3", "new:flagged"], ["m2"], ["sent:seen"]];
  expect(["inbox", "archive", "outbox"].map((folder) => account.list(folder))).toEqual(expected);
  expect([
    await otherClient.list("INBOX"),
    await otherClient.list("Archive"),
    await otherClient.list("Sent"),
  ]).toEqual(expected);
  expect(await otherClient.list("Trash")).toEqual(["m1"]);
});

test.each(["inbox", "outbox"])(
  "wherever a move that gives no UID is killed, a later one to +%s counts",
  async (folder) => {
    for (let call = 1, wasKilled = true; wasKilled; call++) {
      const account = await withMailIn("INBOX", 1, { extensions: "" });
      account.moveFile("inbox/1", "archive/1");
      wasKilled = await killedAt(call, account.relay.cut, () => account.sync());
      await account.relay.drained();
      account.moveFile("archive/1", `${folder}/2`);
      await account.sync();
      const counts = ["INBOX", "Sent", "Archive", "Trash"].map(account.countIn);
      expect(counts).toEqual(folder === "inbox" ? [1, 0, 0, 0] : [0, 1, 0, 0]);
      expect(account.list(folder)).toEqual(["m1:seen"]);
    }
  },
);

test("offline, sync says so and the changes wait; inc syncs too", async () => {
  const account = await withMailIn("INBOX", 1);
  lose(account, "inbox", 1);
  account.relay.isOffline = true;
  expect(await account.tmh(["sync"])).toMatchObject({ status: 1, err: expect.stringContaining("127.0.0.1") });
  account.relay.isOffline = false;
  await account.otherClient.add("INBOX", namedMessage("new"));
  expect((await account.tmh(["inc"], { MAILDROP: account.home.path("none") })).out).toContain("About new");
  expect(await account.otherClient.list("Trash")).toEqual(["m1"]);
});
