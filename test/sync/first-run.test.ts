import { readdirSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { contentHash } from "../../src/store/content-hash.ts";
import { accountWith, namedMessage } from "../support/sync/account.ts";
import { killedAt } from "../support/sync/kill.ts";

function recordFile(account, name: string) {
  const directory = readdirSync(account.home.path("Mail/.tmh-sync")).find((entry) => entry.includes("@"));
  return `Mail/.tmh-sync/${directory}/${name}`;
}

test("pairs what both sides have, wherever it was filed since, and deletes and uploads nothing", async () => {
  const account = await accountWith();
  const { home, otherClient } = account;
  for (const name of ["both", "archivedHere", "filedLocally", "onlyThere"])
    await otherClient.add("INBOX", namedMessage(name));
  await otherClient.add("Archive", namedMessage("archivedThere"), ["seen"]);
  home.folder(
    "inbox",
    [`Replied: today\n${namedMessage("both")}`, namedMessage("archivedThere"), namedMessage("onlyHere")],
    "unseen: 2\n",
  );
  home.folder("archive", [namedMessage("archivedHere")]).folder("projects", [namedMessage("filedLocally")]);

  await account.sync();
  await account.sync();
  expect(account.list("inbox")).toEqual(["both:seen,answered", "onlyHere:seen", "onlyThere"]);
  expect(await otherClient.list("INBOX")).toEqual(["both:seen,answered", "filedLocally", "onlyThere"]);
  const archived = ["archivedHere:seen", "archivedThere:seen"];
  expect([account.list("archive"), await otherClient.list("Archive")]).toEqual([archived, archived]);
  expect([await otherClient.list("Trash"), account.backups("inbox")]).toEqual([[], []]);

  expect(await account.sync({ upload: true })).toEqual(["+inbox: 1 uploaded"]);
});

test("tells apart messages with one header and one size, and keeps both of two equal ones", async () => {
  const account = await accountWith();
  const alike = (name: string) => namedMessage(name, { "Message-ID": undefined, Subject: "cron" });
  for (const name of ["b", "c", "c"]) await account.otherClient.add("INBOX", alike(name));
  account.home.folder("inbox", [alike("a"), alike("c")], "unseen: 1-2\n");
  await account.sync();
  expect(account.list("inbox")).toEqual(["a", "b", "c", "c"]);
  expect(await account.otherClient.list("INBOX")).toEqual(["b", "c", "c"]);
});

test("fetches the newest first, and numbers them in the server's order however often it yields", async () => {
  const account = await accountWith();
  const names = Array.from({ length: 550 }, (_, index) => `m${index}`);
  for (const name of names) account.server.mail.append("INBOX", namedMessage(name));
  const options = { newestFirst: true, shouldYield: () => true };
  await account.sync(options);
  expect(account.messages("inbox").map(({ name }) => name)).toEqual(names.slice(250));
  account.server.mail.append("INBOX", namedMessage("new"));
  await account.sync(options);
  await account.sync(options);
  expect(account.messages("inbox").map(({ name }) => name)).toEqual([...names, "new"]);
});

test("-since bounds the first run, and an earlier date later fetches more", async () => {
  const account = await accountWith({}, "-since 2024-01-01");
  const { otherClient } = account;
  for (const year of [2020, 2023, 2025])
    await otherClient.add("INBOX", namedMessage(`y${year}`), [], new Date(`${year}-06-01`));
  await account.sync();
  await otherClient.add("INBOX", namedMessage("movedIn"), [], new Date("2019-06-01"));
  await account.sync();
  expect(account.list("inbox")).toEqual(["movedIn", "y2025"]);
  account.server.mail.renumber("INBOX");
  expect(await account.sync()).toEqual([]);
  account.editProfile("2024", "2022");
  expect(await account.sync()).toEqual(["+inbox: 1 fetched"]);
});

test("wherever the first run is killed, mail that is filed after the next one is uploaded", async () => {
  for (let call = 1, wasKilled = true; wasKilled; call++) {
    const account = await accountWith();
    wasKilled = await killedAt(call, account.relay.cut, () => account.sync());
    await account.sync();
    account.home.folder("inbox", [namedMessage("filed")]);
    expect(await account.sync()).toEqual(["+inbox: 1 uploaded"]);
  }
});

test("a lost or damaged record means a first run", async () => {
  const account = await accountWith();
  const { home, otherClient } = account;
  for (const name of ["a", "b"]) await otherClient.add("INBOX", namedMessage(name));
  await account.sync();
  for (const [damage, warnings] of [
    [() => rmSync(home.path("Mail/.tmh-sync"), { recursive: true }), 0],
    [() => rmSync(home.path(recordFile(account, "messages.jsonl"))), 0],
    [() => home.write(recordFile(account, "messages.jsonl"), "\0\0\n"), 1],
    [() => home.write(recordFile(account, "mirrors.json"), "{"), 1],
  ] as const) {
    damage();
    rmSync(home.path(`Mail/inbox/${account.numberOf("inbox", "b")}`));
    expect(await account.sync()).toEqual(["+inbox: 1 fetched, 1 already here"]);
    expect(account.warnings).toHaveLength(warnings);
  }
  expect(await otherClient.list("Trash")).toEqual([]);
});

test("opens a record of format 1, and refuses one of a later format", async () => {
  const account = await accountWith();
  await account.sync();
  const { uid } = account.server.mail.append("INBOX", namedMessage("a"));
  const copy = { validity: String(account.server.mail.box("INBOX").uidValidity), uid, bytes: 170 };
  const file = { number: 1, identity: "1:1", version: "160:0", replied: false };
  const entry = {
    id: 1,
    mailbox: "INBOX",
    key: contentHash(Buffer.from(namedMessage("a"))),
    flags: 1,
    file,
    copy,
  };
  const mirrors = [{ mailbox: "INBOX", folder: "inbox", role: "inbox", isBegun: true }];
  account.home.write(recordFile(account, "messages.jsonl"), `${JSON.stringify(entry)}\n{"id":2,"mail`);
  account.home.write(recordFile(account, "mirrors.json"), JSON.stringify({ version: 1, mirrors }));
  expect(await account.sync()).toEqual(["+inbox: 1 moved to Trash"]);

  account.home.write(recordFile(account, "mirrors.json"), JSON.stringify({ version: 2, mirrors }));
  await expect(account.sync()).rejects.toThrow(/mirrors.json was written by a later tmh \(format 2\)/);
});

test("rules file new mail, on both sides, but not what a first run fetches", async () => {
  const account = await accountWith({}, "-rules");
  const { home, otherClient } = account;
  home.write(".maildelivery", "subject kites folder A Kites\n", 0o600);
  await otherClient.client.mailboxCreate("Kites");
  await otherClient.add("INBOX", namedMessage("old", { Subject: "kites" }));
  await account.sync();
  await otherClient.add("INBOX", namedMessage("new", { Subject: "kites" }));
  await account.sync();
  expect([account.list("inbox"), account.list("Kites")]).toEqual([["old"], ["new"]]);
  expect([await otherClient.list("INBOX"), await otherClient.list("Kites")]).toEqual([["old"], ["new"]]);
});
