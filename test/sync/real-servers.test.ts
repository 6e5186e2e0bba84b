import { rmSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { serverCopyNotice } from "../../src/sync/filing.ts";
import { describeWith } from "../support/packages.ts";
import { accountOn, namedMessage, newUser, type SyncedAccount } from "../support/sync/account.ts";
import { startCourier, startCyrus } from "../support/sync/unpacked-servers.ts";

/** `setRights` sets the user's rights on the mailbox News. */
async function expectFiledMailToWait(account: SyncedAccount, setRights: (rights: string) => Promise<void>) {
  const { home, otherClient } = account;
  await otherClient.client.mailboxCreate("News");
  for (const name of ["a", "b", "c"]) await otherClient.add("INBOX", namedMessage(name), ["seen"]);
  await account.sync();
  await setRights("alr");
  await account.tmh(["refile", "all", "+News"]);
  home.folder("News", { 4: namedMessage("d"), 5: namedMessage("e") });
  expect(await account.tmh(["sync"])).toMatchObject({
    status: 0,
    err: expect.stringMatching(/^.* mail to .*News: .*denied.*\n.* add it to .*News: .*denied.*\n$/),
  });
  expect(await account.tmh(["sync"])).toMatchObject({ status: 0, err: "" });
  expect([account.list("inbox"), account.list("News").length]).toEqual([[], 5]);
  expect(await otherClient.list("INBOX")).toEqual(["a:seen", "b:seen", "c:seen"]);

  await account.tmh(["refile", "-src", "+News", "1", "+archive"]);
  await account.tmh(["refile", "-src", "+News", "2", "+inbox"]);
  expect([await account.sync(), account.warnings]).toEqual([["+archive: 1 moved on the server"], []]);
  await setRights("aeilrstwx");
  expect(await account.sync()).toEqual(["+News: 2 uploaded, 1 moved on the server"]);
  expect(await otherClient.list("News")).toEqual(["c:seen", "d:seen", "e:seen"]);
  expect([await otherClient.list("INBOX"), await otherClient.list("Trash")]).toEqual([["b:seen"], []]);

  await setRights("alr");
  await account.tmh(["refile", "-src", "+inbox", "all", "+News"]);
  expect([await account.sync(), account.warnings.length]).toEqual([[], 1]);
}

describeWith(["cyrus-imapd"], "Cyrus", () => {
  let cyrus: Awaited<ReturnType<typeof startCyrus>>;
  beforeAll(async () => {
    cyrus = await startCyrus();
  });
  afterAll(() => cyrus.stop());

  async function newAccount(server = cyrus) {
    const user = newUser();
    await server.addUser(user);
    return accountOn(server.port, "", "", user);
  }

  /** Mailboxes that are made within one second share a UIDVALIDITY. */
  async function accountWithTwinMailboxes() {
    for (;;) {
      const account = await newAccount();
      const { client } = account.otherClient;
      for (const name of ["Work", "Next"]) await client.mailboxCreate(name);
      const [work, next] = [await client.mailboxOpen("Work"), await client.mailboxOpen("Next")];
      await client.mailboxOpen("INBOX");
      if (work.uidValidity === next.uidValidity) return account;
    }
  }

  test.each(["before", "after"])(
    "Work becomes Done and Next becomes Work, with an rmm %s the next sync",
    async (when) => {
      const account = await accountWithTwinMailboxes();
      const { otherClient } = account;
      for (const name of ["w1", "w2"]) await otherClient.add("Work", namedMessage(name));
      for (const name of ["n1", "n2"]) await otherClient.add("Next", namedMessage(name));
      await account.sync();
      await otherClient.client.mailboxRename("Work", "Done");
      await otherClient.client.mailboxRename("Next", "Work");
      if (when === "after") await account.sync();
      await account.tmh(["rmm", when === "after" ? "+Done" : "+Work", "1"]);
      await account.sync();
      expect([account.list("Work"), await otherClient.list("Work")]).toEqual([
        ["n1", "n2"],
        ["n1", "n2"],
      ]);
      // A move on the server wins over a deletion here.
      expect(await otherClient.list("Trash")).toEqual(when === "after" ? ["w1"] : []);
      expect(account.list("Done")).toEqual(await otherClient.list("Done"));
    },
  );

  test("a header whose 8-bit bytes it has replaced is known again, also without the record", async () => {
    const account = await newAccount();
    await account.sync();
    account.home.folder("archive", [namedMessage("a", { Subject: "Grüße" })]);
    await account.sync();
    expect((await account.otherClient.messages("Archive"))[0].content).toContain("GrXXXXe");
    rmSync(account.home.path("Mail/.tmh-sync"), { recursive: true });
    expect(await account.sync()).toEqual(["+archive: 1 already here"]);
    rmSync(account.home.path("Mail/archive/1"));
    expect(await account.sync()).toEqual(["+archive: 1 moved to Trash"]);
  });

  test("a shared mailbox that may not be read is named once, fails no run, and is synced once it may", async () => {
    const account = await newAccount();
    await cyrus.command("CREATE", "secret");
    await cyrus.command("SETACL", "secret", "anyone", "");
    await cyrus.command("SETACL", "secret", account.user, "l");
    expect(await account.tmh(["sync"])).toMatchObject({
      status: 0,
      err: expect.stringMatching(/^.*secret: Permission denied.*\n$/),
    });
    expect(await account.tmh(["sync"])).toMatchObject({ status: 0, err: "" });
    expect(account.hasFolder("Shared Folders/secret")).toBe(false);
    await cyrus.command("SETACL", "secret", account.user, "lrsi");
    await account.otherClient.add("Shared Folders/secret", namedMessage("a"));
    expect(await account.sync()).toEqual(["+Shared Folders/secret: 1 fetched"]);
  });

  test("mail that is filed in a read-only mailbox's folder waits there, which is said once", async () => {
    const account = await newAccount();
    await expectFiledMailToWait(account, (rights) =>
      account.otherClient.setRights("News", account.user, rights),
    );
  });

  test("shared mailboxes outside the INBOX prefix are named once", async ({ onTestFinished }) => {
    const prefixed = await startCyrus("altnamespace: no");
    onTestFinished(() => prefixed.stop());
    const account = await newAccount(prefixed);
    await prefixed.command("CREATE", "news");
    await account.sync();
    expect(account.warnings).toEqual(["shared mailboxes outside INBOX/ are not synced: news"]);
    expect([await account.sync(), account.warnings]).toEqual([[], []]);
  });
});

describeWith(["courier-imap"], "Courier", () => {
  let courier: Awaited<ReturnType<typeof startCourier>>;
  beforeAll(async () => {
    courier = await startCourier();
  });
  afterAll(() => courier.stop());

  test("sent mail reaches the server", async () => {
    const account = await accountOn(courier.port);
    await account.otherClient.add("Sent", namedMessage("old"), ["seen"]);
    await account.sync();
    account.home.folder("outbox", { 2: namedMessage("new") });
    expect(await account.sync()).toEqual(["+outbox: 1 uploaded"]);
    expect(await account.otherClient.list("Sent")).toEqual(["new:seen", "old:seen"]);
  });

  test("mail that is filed in a read-only mailbox's folder waits there, which is said once", async () => {
    const account = await accountOn(courier.port);
    await expectFiledMailToWait(account, (rights) =>
      account.otherClient.setRights("INBOX.News", "owner", rights),
    );
  });

  test("changes to a read-only mailbox's folder stay here, which is said once, until it can be written", async () => {
    const account = await accountOn(courier.port);
    const { otherClient } = account;
    const setRights = (rights: string) => otherClient.setRights("INBOX.News", "owner", rights);
    await otherClient.client.mailboxCreate("News");
    for (const name of ["a", "b", "c"]) await otherClient.add("News", namedMessage(name));
    await account.sync();
    await setRights("alr");
    await account.tmh(["mark", "+News", "1", "-sequence", "flagged"]);
    await account.tmh(["rmm", "2"]);
    await account.tmh(["refile", "3", "+archive"]);
    expect(await account.sync()).toEqual([
      "+archive: 1 uploaded",
      "+News: 2 gone from here and left on the server",
    ]);
    expect(account.warnings).toEqual([expect.stringContaining("INBOX.News is read-only")]);
    expect(serverCopyNotice(account.home.store(), "News", ["Private"])).toBe("The copy on test stays there");
    expect([await account.sync(), account.warnings, account.list("News")]).toEqual([[], [], ["a:flagged"]]);
    expect([await otherClient.list("News"), await otherClient.list("Trash")]).toEqual([["a", "b", "c"], []]);

    await setRights("aceilrstwx");
    await account.tmh(["mark", "+News", "1", "-sequence", "unseen", "-delete"]);
    await account.sync();
    expect(await otherClient.list("News")).toEqual(["a:seen,flagged", "b", "c"]);
  });
});
