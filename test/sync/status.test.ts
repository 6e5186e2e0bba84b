import { renameSync } from "node:fs";
import { expect, test } from "vitest";
import { readAccounts } from "../../src/net/accounts/accounts.ts";
import { requestMailbox, syncStatus } from "../../src/sync/status.ts";
import { accountWith, namedMessage } from "../support/sync/account.ts";

function statusOf({ home }) {
  return syncStatus(home.store(), readAccounts(home.store())[0]);
}

test("gives each folder's role, and the time of the last complete sync", async () => {
  const account = await accountWith({}, "+work");
  for (const name of ["Spam", "Lists"]) account.server.mail.create(name);
  expect(statusOf(account)).toEqual({ folders: [], lastSync: undefined });
  await account.sync();
  const { folders, lastSync } = statusOf(account);
  expect(folders.map(({ folder, role }) => `${folder} ${role}`)).toEqual([
    "work inbox",
    "work/outbox sent",
    "work/archive archive",
    "work/junk junk",
    "work/Lists plain",
  ]);
  expect(Math.abs(Date.now() - lastSync.getTime())).toBeLessThan(60_000);
  account.editProfile(`${account.user}@`, "");
  expect(statusOf(account).folders).toEqual(folders);
});

test("a requested folder gets its mailbox before mail that is filed there could go to Trash", async () => {
  const account = await accountWith({}, "+work");
  const { home, otherClient } = account;
  await otherClient.add("INBOX", namedMessage("a"));
  await account.sync();
  expect(requestMailbox(home.store(), readAccounts(home.store())[0], "Taxes")).toBe("work/Taxes");
  home.folder("work/Taxes", []);
  renameSync(home.path("Mail/work/1"), home.path("Mail/work/Taxes/1"));
  await account.sync();
  expect([await otherClient.list("Taxes"), await otherClient.list("Trash")]).toEqual([["a:seen"], []]);
});

test.each([
  ["archive", "Archive"],
  ["junk", "Junk"],
])("filing in +%s makes the mailbox, and what was there before stays local", async (folder, mailbox) => {
  const account = await accountWith();
  const { home, otherClient, server } = account;
  server.mail.boxes.delete(mailbox);
  home.folder(folder, [namedMessage("old")]);
  await otherClient.add("INBOX", namedMessage("a"));
  await account.sync();
  expect([await account.sync(), server.mail.boxes.has(mailbox)]).toEqual([[], false]);
  renameSync(home.path("Mail/inbox/1"), home.path(`Mail/${folder}/2`));
  await account.sync();
  expect([await otherClient.list(mailbox), await otherClient.list("Trash")]).toEqual([["a:seen"], []]);
  expect(await account.sync()).toEqual([]);
});
