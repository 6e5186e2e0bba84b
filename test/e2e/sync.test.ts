import { afterAll, beforeAll, expect, it } from "vitest";
import type { Dovecot } from "../support/dovecot.ts";
import { Home } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import { ReaderTerminal } from "../support/reader.ts";
import { accountOn, namedMessage, startSyncDovecot } from "../support/sync/account.ts";

const PATIENCE = { timeout: 50_000 };

describeWith(["dovecot-imapd"], "the reader on a synced account", () => {
  let dovecot: Dovecot;
  beforeAll(async () => {
    dovecot = await startSyncDovecot("full");
  });
  afterAll(() => dovecot.stop());

  async function accountWithMail() {
    const account = await accountOn(dovecot.ports.imap);
    for (const name of ["a", "b", "c"]) await account.otherClient.add("INBOX", namedMessage(name));
    const phoneSees = (mailbox: string) => expect.poll(() => account.otherClient.list(mailbox), PATIENCE);
    return Object.assign(account, { phoneSees });
  }

  it("makes the first run itself, hears of new mail by IDLE, sends its changes, and undoes them there", async () => {
    const { home, otherClient, phoneSees, relay } = await accountWithMail();
    const reader = await ReaderTerminal.open(home);
    await reader.waitFor("About c");
    await expect.poll(() => relay.sent, PATIENCE).toContain("IDLE");
    await otherClient.add("INBOX", namedMessage("new"));
    await reader.waitFor("About new");

    await reader.moveTo("g", "About a");
    await reader.press("d", "Deleted 1.");
    await reader.press("a", "Refiled 2");
    await phoneSees("Archive").toEqual(["b"]);
    await phoneSees("Trash").toEqual(["a"]);
    await reader.press("uu", "Undone: Deleted 1.");
    await phoneSees("INBOX").toEqual(["a", "b", "c", "new"]);
    expect([await otherClient.list("Archive"), await otherClient.list("Trash")]).toEqual([[], []]);
    expect(relay.sent).not.toContain("APPEND");

    reader.type("*q");
    await phoneSees("INBOX").toContain("a:flagged");
  });

  it("says on the top line that the server is away, goes on working, and sends the changes later", async () => {
    const account = await accountWithMail();
    const { home, phoneSees, relay } = account;
    await account.sync();
    const reader = await ReaderTerminal.open(home);
    relay.isOffline = true;
    relay.cut();
    await reader.waitFor(() => reader.lines()[0].includes("offline"));
    await reader.moveTo("g", "About a");
    await reader.press("d", "Deleted 1.");
    expect(reader.text()).not.toContain("127.0.0.1");

    relay.isOffline = false;
    await phoneSees("Trash").toEqual(["a"]);
    await reader.waitUntilGone("offline");
  });

  it("makes a new folder on the message's account, or only here, and then says what becomes of the copy", async () => {
    const account = await accountWithMail();
    await account.sync();
    const reader = await ReaderTerminal.open(account.home);
    await reader.moveTo("g", "About a");
    await reader.press("oTaxes\r", "Create folder +Taxes on test?");
    await reader.press("y", "Refiled 1 to +Taxes.");
    await reader.press("oPrivate\r", "Create folder +Private on test?");
    await reader.press("n", "Create +Private only here?");
    await reader.press("y", "Refiled 2 to +Private. The copy on test goes to Trash.");
    await account.phoneSees("Trash").toEqual(["b"]);
    await account.phoneSees("Taxes").toEqual(["a"]);
  });

  it("gives up a connection that has gone silent, and answers i over a new one", async () => {
    const { home, otherClient, relay } = await accountWithMail();
    const reader = await ReaderTerminal.open(home);
    await expect.poll(() => relay.sent, PATIENCE).toContain("IDLE");
    relay.freeze();
    await otherClient.add("INBOX", namedMessage("new"));
    await reader.press("i", "About new");
    expect(relay.sent.match(/ (LOGIN|AUTHENTICATE) /g)).toHaveLength(2);
  });

  it("names a bad certificate", async () => {
    const home = new Home(`Account-a: imaps://ana@127.0.0.1:${dovecot.ports.imaps} -sync`);
    home.write(".netrc", "machine 127.0.0.1 password secret\n", 0o600);
    const reader = await ReaderTerminal.open(home);
    await reader.waitFor(() => reader.lines()[0].includes("bad certificate"));
    expect(reader.text()).toContain("its certificate cannot be trusted");
  });

  it("says where sync has stopped, and goes on when told how", async () => {
    const account = await accountWithMail();
    await account.otherClient.client.mailboxCreate("Old");
    await account.otherClient.move("INBOX", "a", "Old");
    await account.sync();
    await account.otherClient.client.mailboxDelete("Old");
    const reader = await ReaderTerminal.open(account.home);
    await reader.waitFor(() => reader.lines()[0].includes("sync stopped for +Old"));
    await reader.press(":sync -restore\r", "1 uploaded");
    await reader.waitUntilGone("sync stopped");
    expect(await account.otherClient.list("Old")).toEqual(["a"]);
  });
});
