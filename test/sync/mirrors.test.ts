import { rmSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { Pacer } from "../../src/base/pacer.ts";
import { listFolders } from "../../src/store/folder-tree.ts";
import { accountWith, namedMessage } from "../support/sync/account.ts";

async function foldersAfterSync(mailboxes: string[], switches?: string, profile?: string) {
  const account = await accountWith({}, switches, profile);
  for (const name of mailboxes) account.server.mail.create(name);
  await account.sync();
  return (await listFolders(account.home.path("Mail"), new Pacer(), { hidden: true })).filter(
    (name) => !name.startsWith(".tmh-sync"),
  );
}

test("makes each name safe as a path, and gives no two mailboxes one folder", async () => {
  const mailboxes = [
    "../../out",
    ".hidden",
    "context",
    "drafts",
    "outbox",
    "Archive/2019",
    "INBOX/,5",
    "Trash/Old",
    "a&IC4-b",
    "line&AAo-break",
  ];
  expect((await foldersAfterSync(mailboxes)).sort()).toEqual(
    [
      ...["_..", "_../_..", "_../_../out", "_.hidden", "_context", "a_b", "archive", "archive/_2019"],
      ...["drafts", "drafts-2", "inbox", "inbox/_,5", "outbox", "outbox-2"],
    ].sort(),
  );
});

test("follows the profile's Inbox, and puts everything under a folder on the line", async () => {
  expect(await foldersAfterSync([], "", "Inbox: in")).toEqual(["archive", "drafts", "in", "inbox", "outbox"]);
  const underWork = ["work", "work/Lists", "work/archive", "work/outbox"];
  expect(await foldersAfterSync(["Lists"], "+work")).toEqual(["drafts", "inbox", ...underWork]);
});

test("-only and -except take patterns, for a mailbox's name or its folder's", async () => {
  const switches = "-only lists* -only outbox -except */Loud%20Ones";
  const folders = await foldersAfterSync(["Lists/Kites", "Lists/Loud Ones", "Other"], switches);
  expect(folders).toEqual(["Lists", "Lists/Kites", "drafts", "inbox", "outbox"]);
});

test("a mailbox that is left out and taken in again loses nothing", async () => {
  const account = await accountWith({}, "-except Nothing");
  await account.otherClient.add("Archive", namedMessage("a"));
  await account.sync();
  account.editProfile("Nothing", "Archive");
  await account.sync();
  rmSync(account.home.path("Mail/archive/1"));
  account.editProfile("Archive", "Nothing");
  expect(await account.sync()).toEqual(["+archive: 1 fetched"]);
});

test("-create on the line gives matching folders a mailbox", async () => {
  const account = await accountWith({}, "-create projects/*");
  account.home.folder("projects/kites", [namedMessage("a")]).folder("private", [namedMessage("b")]);
  expect(await account.sync()).toEqual(["mailbox projects/kites created", "+projects/kites: 1 uploaded"]);
});

test("two accounts never share a folder", async () => {
  const account = await accountWith({}, "", "Account-other: imaps://b@127.0.0.1:1 -sync");
  await expect(account.sync()).rejects.toThrow("Account-other syncs +inbox too");
  account.editProfile("127.0.0.1:1 ", "127.0.0.1:1 +work ");
  account.home.folder("work", [namedMessage("theirs")]);
  account.server.mail.create("work");
  account.server.mail.append("work", namedMessage("ours"));
  expect(await account.sync()).toEqual(["+work-2: 1 fetched"]);
});

test("a link to a mirrored folder is not a second folder", async () => {
  const account = await accountWith();
  symlinkSync("inbox", account.home.path("Mail/Old"));
  account.server.mail.create("Old");
  account.server.mail.append("Old", namedMessage("a"));
  expect(await account.sync()).toEqual(["+Old-2: 1 fetched"]);
});

test("with no unseen sequence, or a renamed one, no message gets \\Seen", async () => {
  const account = await accountWith({}, "", "Unseen-Sequence:");
  await account.otherClient.add("INBOX", namedMessage("a"));
  await account.sync();
  expect(await account.sync()).toEqual([]);
  account.editProfile("Unseen-Sequence:", "Unseen-Sequence: unseen");
  await account.sync();
  expect([account.list("inbox"), await account.otherClient.list("INBOX")]).toEqual([["a"], ["a"]]);
});

test("private sequences and dot locks work too", async () => {
  const account = await accountWith({}, "", "mh-sequences:\ndatalocking: dot");
  await account.otherClient.add("INBOX", namedMessage("a"));
  await account.sync();
  const inbox = account.home.store().folder("+inbox");
  inbox.updateSequences((sequences) => sequences.remove("unseen", [1]));
  expect(await account.sync()).toEqual(["+inbox: 1 marked on the server"]);
});
