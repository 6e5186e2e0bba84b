// What the user is told of the server's copy, beside what sync then does with it.
import { expect, test } from "vitest";
import { serverCopyNotice } from "../../src/sync/filing.ts";
import { accountWith, namedMessage, type SyncedAccount } from "../support/sync/account.ts";
import type { Quirks } from "../support/sync/imap-server.ts";
import { ALL_MAIL, GMAIL_TRASH } from "../support/sync/mail-server.ts";

/** An account with one message, which is in INBOX and under a label. */
async function labeled(quirks: Quirks, label: string) {
  const account = await accountWith(quirks);
  account.server.mail.create(label);
  await account.otherClient.add("INBOX", namedMessage("a"));
  await account.otherClient.copy("INBOX", "a", label);
  await account.sync();
  return account;
}

/** Files a folder's message in one that is only here. Returns the notice, and what Trash then holds. */
async function fileOnlyHere(account: SyncedAccount, folder: string, trash = "Trash") {
  const notice = serverCopyNotice(account.home.store(), folder, ["Private"]);
  await account.tmh(["refile", "-src", `+${folder}`, "1", "+Private"]);
  await account.sync();
  return [notice, await account.otherClient.list(trash)];
}

test("on Gmail, only the last label's copy goes to Trash", async () => {
  const account = await labeled({ gmail: true }, "Work");
  const notice = "The copy on test goes to Trash if it has no other label";
  expect(await fileOnlyHere(account, "Work", GMAIL_TRASH)).toEqual([notice, []]);
  expect(await fileOnlyHere(account, "inbox", GMAIL_TRASH)).toEqual([notice, ["a"]]);
});

test.each([
  ["shown", ["The copy on test goes to Trash", ["a"]]],
  ["hidden", [undefined, []]],
])("on Gmail, archived mail goes to Trash only if All Mail is shown (%s)", async (state, expected) => {
  const account = await accountWith({ gmail: true });
  if (state === "hidden") account.server.mail.hidden.add(ALL_MAIL);
  await account.otherClient.add("INBOX", namedMessage("a"));
  await account.sync();
  await account.otherClient.expunge("INBOX", "a");
  await account.sync();
  expect(account.list("archive")).toEqual(["a"]);
  expect(await fileOnlyHere(account, "archive", GMAIL_TRASH)).toEqual(expected);
});

test("on Proton's bridge, a label's copy loses the label, and any other goes to Trash", async () => {
  const account = await labeled({ greeting: "Proton Mail Bridge 3.12.0" }, "Labels/Work");
  expect(await fileOnlyHere(account, "Labels/Work")).toEqual(["The copy on test only loses this label", []]);
  expect(await fileOnlyHere(account, "inbox")).toEqual(["The copy on test goes to Trash", ["a"]]);
});
