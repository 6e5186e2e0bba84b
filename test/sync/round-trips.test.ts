import { afterAll, beforeAll, expect, test } from "vitest";
import type { Dovecot } from "../support/dovecot.ts";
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

  test("an expunge is noticed although an arrival leaves the count as it was", async () => {
    const account = await syncedWith(["a", "b", "c"]);
    await account.otherClient.expunge("INBOX", "b");
    await account.otherClient.add("INBOX", namedMessage("d"));
    await account.sync();
    expect([account.list("inbox"), account.backups("inbox")]).toEqual([["a", "c", "d"], ["b"]]);
  });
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
