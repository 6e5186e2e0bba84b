import { rmSync, utimesSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { type Dovecot, startDovecot } from "../support/dovecot.ts";
import { describeWith } from "../support/packages.ts";
import { accountOn, accountWith, namedMessage, startSyncDovecot } from "../support/sync/account.ts";

function mailboxCommands({ relay }) {
  return relay.sent.match(/(?<=^\w+ (UID )?)(EXAMINE|SELECT|SEARCH|FETCH|STORE)\b/gm);
}

describeWith(["dovecot-imapd"], "the commands that a change costs", () => {
  let dovecot: Dovecot;
  beforeAll(async () => {
    dovecot = await startSyncDovecot("full");
  });
  afterAll(() => dovecot.stop());

  async function syncedWith(names: string[]) {
    const account = await accountOn(dovecot.ports.imap);
    for (const name of names) await account.otherClient.add("INBOX", namedMessage(name));
    await account.sync();
    return account;
  }

  test("a first sync fetches a listing and then the mail, and does not list it again", async () => {
    const account = await syncedWith(["a", "b"]);
    expect(mailboxCommands(account).filter((command) => command !== "EXAMINE")).toEqual(["FETCH", "FETCH"]);
  });

  test("new mail and changed flags are found with CHANGEDSINCE, and no search", async () => {
    const account = await syncedWith(["a", "b"]);
    await account.otherClient.add("INBOX", namedMessage("c"));
    await account.otherClient.storeFlag("INBOX", "a", "flagged");
    await account.sync();
    expect(account.list("inbox")).toEqual(["a:flagged", "b", "c"]);
    expect(mailboxCommands(account)).toEqual(["EXAMINE", "FETCH", "FETCH", "FETCH"]);
    expect(account.relay.sent).toContain("CHANGEDSINCE");
  });

  test("MULTIAPPEND sends ten messages with a command, each with its own flags, date and UID", async () => {
    const account = await syncedWith([]);
    const { home, otherClient, relay } = account;
    await otherClient.client.mailboxCreate("Küche & Co");
    await account.sync();
    const names = Array.from({ length: 20 }, (_, index) => `m${index + 10}`);
    home.folder(
      "Küche & Co",
      names.map((name, index) => namedMessage(name) + "line\n".repeat(index * 100)),
    );
    home.write("Mail/Küche & Co/.mh_sequences", "unseen: 2\nflagged: 3\n");
    const date = new Date("2001-02-03T04:05:06Z");
    utimesSync(home.path("Mail/Küche & Co/1"), date, date);
    expect(await account.sync()).toEqual(["+Küche & Co: 20 uploaded"]);
    expect(relay.sent.match(/ APPEND /g)).toHaveLength(2);
    expect(await otherClient.list("Küche & Co")).toEqual(account.list("Küche & Co"));
    expect((await otherClient.client.fetchOne("1", { internalDate: true })).internalDate).toEqual(date);

    rmSync(home.path("Mail/Küche & Co/14"));
    await account.sync();
    expect([await otherClient.list("Trash"), account.warnings]).toEqual([["m23:seen"], []]);
  });

  test("an expunge is noticed although an arrival leaves the count as it was", async () => {
    const account = await syncedWith(["a", "b", "c"]);
    await account.otherClient.expunge("INBOX", "b");
    await account.otherClient.add("INBOX", namedMessage("d"));
    await account.sync();
    expect([account.list("inbox"), account.backups("inbox")]).toEqual([["a", "c", "d"], ["b"]]);
  });
});

describeWith(["dovecot-imapd"], "a Dovecot that limits a message's size", () => {
  let dovecot: Dovecot;
  beforeAll(async () => {
    dovecot = await startDovecot(
      "mail_plugins = quota\nplugin {\n  quota = maildir\n  quota_max_mail_size = 10k\n}\n",
    );
  });
  afterAll(() => dovecot.stop());

  test("gets the other messages of a MULTIAPPEND that it refuses, once each", async () => {
    const account = await accountOn(dovecot.ports.imap);
    await account.sync();
    account.home.folder("inbox", [
      namedMessage("a"),
      namedMessage("b") + "line\n".repeat(9000),
      namedMessage("c"),
    ]);
    expect(await account.sync()).toEqual([
      "+inbox: 2 uploaded",
      expect.stringMatching(/^message 2 of \+inbox: /),
    ]);
    expect(await account.otherClient.list("INBOX")).toEqual(["a:seen", "c:seen"]);
  });
});

test("with LITERAL+, an upload waits for a continuation request only if it is large", async () => {
  const account = await accountWith();
  await account.sync();
  const messages = [namedMessage("a") + "line\n".repeat(2000), namedMessage("b") + "line\n".repeat(60_000)];
  account.home.folder("archive", messages);
  await account.sync();
  expect(account.relay.sent.match(/(?<= APPEND .*\{\d+)\+?\}/g)).toEqual(["+}", "}"]);
  const uploaded = await account.otherClient.messages("Archive");
  expect(uploaded.map(({ content }) => content.replaceAll("\r", ""))).toEqual(messages);
});

test.each([
  ["LF", "\n"],
  ["CRLF", "\r\n"],
])("a long message with %s line ends is uploaded exactly, less its annotation", async (_, lineEnd) => {
  const account = await accountWith();
  await account.sync();
  // Lines of three bytes put every kind of byte at the end of a chunk.
  const message = `${namedMessage("long")}${"x\n".repeat(100_000)}no line end`;
  account.home.folder("archive", [`Replied: today\n${message}`.replaceAll("\n", lineEnd)]);
  await account.sync();
  const [uploaded] = await account.otherClient.messages("Archive");
  expect(uploaded.content === message.replaceAll("\n", "\r\n")).toBe(true);
});
