import { renameSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Pacer } from "../../src/base/pacer.ts";
import { findDeleted } from "../../src/mail/filing/deleted-mail.ts";
import { addMessage } from "../../src/store/delivery.ts";
import { Home, mail as plainMail, TMH } from "../support/home.ts";
import { startOddImap, startOddPop3 } from "../support/odd-servers.ts";
import { accountWith, namedMessage } from "../support/sync/account.ts";
import { ALL_MAIL, GMAIL_SENT, GMAIL_TRASH } from "../support/sync/mail-server.ts";
import { nameIn } from "../support/sync/other-client.ts";

describe("Gmail", () => {
  async function gmailWith(names: string[]) {
    const account = await accountWith({ gmail: true });
    account.server.mail.create("Work");
    account.server.mail.append(ALL_MAIL, namedMessage("archivedLongAgo"));
    for (const name of names) await account.otherClient.add("INBOX", namedMessage(name), ["seen"]);
    await account.sync();
    return account;
  }

  test("its virtual mailboxes are not mirrored, and archiving on either side is a change of label", async () => {
    const account = await gmailWith(["a", "b", "c"]);
    const { home, otherClient } = account;
    expect([account.hasFolder("[Gmail]"), account.list("archive")]).toEqual([false, []]);
    renameSync(home.path("Mail/inbox/1"), home.path("Mail/archive/1"));
    await otherClient.expunge("INBOX", "b");
    await otherClient.move("INBOX", "c", GMAIL_TRASH);
    await account.sync();
    expect([account.list("archive"), account.backups("inbox")]).toEqual([["a:seen", "b:seen"], ["c"]]);
    expect([await otherClient.list("INBOX"), await otherClient.list(GMAIL_TRASH)]).toEqual([[], ["c:seen"]]);

    rmSync(home.path("Mail/archive/1"));
    await otherClient.copy(ALL_MAIL, "b", "INBOX");
    await account.sync();
    expect([account.list("archive"), account.list("inbox")]).toEqual([[], ["b:seen"]]);
    expect(await otherClient.list(ALL_MAIL)).toEqual(["archivedLongAgo", "b:seen"]);
    expect(account.transferredBodies).toBe(false);
  });

  test("of a message under two labels, only the last copy's removal deletes it", async () => {
    const account = await gmailWith(["a", "b"]);
    const { home, otherClient } = account;
    for (const name of ["a", "b"]) await otherClient.copy("INBOX", name, "Work");
    await account.sync();
    rmSync(home.path("Mail/inbox/1"));
    await otherClient.expunge("INBOX", "b");
    await otherClient.storeFlag("Work", "a", "flagged");
    await account.sync();
    const kept = ["a:seen,flagged", "b:seen"];
    expect([account.list("Work"), await otherClient.list("Work")]).toEqual([kept, kept]);
    expect([account.list("inbox"), account.list("archive"), await otherClient.list(GMAIL_TRASH)]).toEqual([
      [],
      [],
      [],
    ]);

    rmSync(home.path("Mail/Work/1"));
    await account.sync();
    expect(await otherClient.list(GMAIL_TRASH)).toEqual(["a:seen,flagged"]);
  });
});

describe.each([
  ["Gmail", { gmail: true }, GMAIL_SENT, {}],
  ["a server without UIDPLUS", { extensions: "" }, "Sent", {}],
  [
    "Outlook.com",
    {},
    "Sent",
    { "Message-ID": "<2@example.org>", "X-Microsoft-Original-Message-ID": "<1@example.org>" },
  ],
])("where %s files sent mail itself", (_, quirks, sent, fields) => {
  const fcc = namedMessage("ours", { "Message-ID": "<1@example.org>", Subject: "Kites" });
  const filed = namedMessage("theirs", {
    "Message-ID": "<1@example.org>",
    Subject: "Kites",
    To: '"T" <test@example.org>',
    ...fields,
  });

  test.each(["fcc filed sync", "fcc sync filed sync", "filed sync fcc sync"])("%s", async (order) => {
    const account = await accountWith(quirks);
    await account.otherClient.add("INBOX", namedMessage("other"));
    await account.sync();
    for (const event of order.split(" ")) {
      if (event === "fcc") addMessage(account.home.store().folder("+outbox"), Buffer.from(fcc));
      else if (event === "filed") await account.otherClient.add(sent, filed, ["seen"]);
      else await account.sync();
    }
    expect([account.list("outbox"), await account.otherClient.list(sent)]).toEqual([
      ["ours:seen"],
      ["theirs:seen"],
    ]);
    expect(await findDeleted(account.home.store(), new Pacer())).toEqual([]);
    if (sent === GMAIL_SENT)
      expect(await account.otherClient.list(ALL_MAIL)).toEqual(["other", "theirs:seen"]);
    await account.otherClient.move(sent, "theirs", "INBOX");
    expect(await account.sync()).toEqual(["+inbox: 1 refiled here"]);
  });
});

describe("a server that fails to send a message", () => {
  test.each(["left out", "refused"] as const)(
    "%s: it is named once, holds up no other, and comes later",
    async (fate) => {
      const account = await accountWith({
        withholds: ({ mail }) => (nameIn(mail.content) === "b" ? fate : undefined),
      });
      for (const name of ["a", "b", "c"]) account.server.mail.append("INBOX", namedMessage(name));
      await account.sync();
      expect(account.warnings).toEqual([expect.stringMatching(/^message 2 of INBOX did not come/)]);
      await account.sync();
      expect([account.list("inbox"), account.warnings]).toEqual([["a", "c"], []]);
      account.server.quirks.withholds = undefined;
      expect(await account.sync()).toEqual(["+inbox: 1 fetched"]);
    },
  );

  test("for a moment after it has moved: ours is refiled, not removed", async () => {
    const account = await accountWith();
    await account.otherClient.add("INBOX", namedMessage("a"));
    await account.sync();
    await account.otherClient.move("INBOX", "a", "Archive");
    let misses = 2;
    account.server.quirks.withholds = () => (misses-- > 0 ? "left out" : undefined);
    expect(await account.sync()).toEqual(["+archive: 1 refiled here"]);
  });
});

test("sizes that are estimates cost a comparison, and no duplicate", async () => {
  const account = await accountWith({ sizeOf: (content) => content.length + 500 });
  for (const name of ["a", "b"]) await account.otherClient.add("INBOX", namedMessage(name));
  account.home.folder("inbox", [namedMessage("a")]);
  expect(await account.sync()).toEqual(["+inbox: 1 fetched, 1 already here, 1 marked on the server"]);
  expect(account.home.read("Mail/inbox/2")).toBe(namedMessage("b"));
});

test("a message of several pieces comes whole, and is known again", async () => {
  const account = await accountWith();
  const large = namedMessage("large") + `${"x".repeat(79)}\n`.repeat(60_000);
  account.server.mail.append("INBOX", large, ["\\Answered"]);
  await account.sync();
  expect(account.home.read("Mail/inbox/1").replace(/^Replied: .*\n/, "") === large).toBe(true);
  account.restoreFromBackup();
  expect(await account.sync()).toEqual([]);
});

test("under MESSAGELIMIT everything comes and goes, and what drops out of sight is not deleted", async () => {
  const account = await accountWith({ messageLimit: 10, shown: 25 });
  const { mail } = account.server;
  for (let index = 1; index <= 25; index++) mail.append("INBOX", namedMessage(`m${index}`));
  expect(await account.sync()).toEqual(["+inbox: 25 fetched"]);
  for (let index = 26; index <= 30; index++) mail.append("INBOX", namedMessage(`m${index}`));
  expect(await account.sync()).toEqual(["+inbox: 5 fetched"]);

  mail.expunge("INBOX", mail.box("INBOX").copies[20]);
  const inbox = account.home.store().folder("+inbox");
  inbox.updateSequences((sequences) => sequences.set("unseen", [1, 2, 3, 4, 5]));
  expect(await account.sync()).toEqual(["+inbox: 24 marked on the server, 1 removed here"]);
  expect(mail.box("INBOX").copies.filter((copy) => copy.mail.flags.has("\\Seen"))).toHaveLength(24);
});

test("one upload or one mailbox that is refused holds up nothing else", async () => {
  const account = await accountWith();
  await account.sync();
  account.home.folder("archive", [namedMessage("a")]).folder("outbox", [namedMessage("b")]);
  await account.otherClient.add("INBOX", namedMessage("c"));
  account.server.quirks.before = (line) => {
    if (line.includes("EXAMINE INBOX")) throw new Error("Damaged");
    if (line.includes("APPEND Archive")) throw new Error("[TOOBIG] Full");
  };
  expect(await account.sync()).toEqual([
    "+outbox: 1 uploaded",
    "the server would not open INBOX: Damaged",
    "message 1 of +archive: the server would not add it to Archive: Full",
  ]);
  expect(account.relay.sent.match(/APPEND Archive/g)).toHaveLength(1);
  account.server.quirks.before = undefined;
  expect(await account.sync()).toEqual(["+archive: 1 uploaded", "+inbox: 1 fetched"]);
});

test("on Proton's bridge, deleting the copy under a label takes the label off", async () => {
  const account = await accountWith({ greeting: "Proton Mail Bridge 3.12.0 - gluon session ID 1" });
  const { otherClient } = account;
  account.server.mail.create("Labels/Work");
  await otherClient.add("INBOX", namedMessage("a"));
  await otherClient.copy("INBOX", "a", "Labels/Work");
  await account.sync();
  rmSync(account.home.path("Mail/Labels/Work/1"));
  expect(await account.sync()).toEqual(["+Labels/Work: 1 unlabeled on the server"]);
  expect([await otherClient.list("Labels/Work"), await otherClient.list("Trash")]).toEqual([[], []]);
});

test("without UIDNEXT, one deletion and one arrival are a change", async () => {
  const account = await accountWith({ extensions: "", lacksUidNext: true });
  for (const name of ["a", "b"]) await account.otherClient.add("INBOX", namedMessage(name), ["seen"]);
  await account.sync();
  await account.otherClient.expunge("INBOX", "a");
  await account.otherClient.add("INBOX", namedMessage("c"), ["seen"]);
  expect(await account.sync()).toEqual(["+inbox: 1 fetched, 1 removed here"]);
});

describe("Exchange", () => {
  const greeting = "The Microsoft Exchange IMAP4 service is ready.";
  const notice = (protocol = "IMAP4") =>
    plainMail({
      From: "Microsoft Exchange Server 2010 <postmaster@example.org>",
      Subject: `Retrieval using the ${protocol} protocol failed for the following message: 7`,
    });

  test("mailboxes that are not mail, by their names or their notices, are named once and left alone", async () => {
    const account = await accountWith({ greeting });
    const { mail } = account.server;
    for (const name of ["Kalender", "Kalender/Ferien", "Kontakte", "Kalenteri", "Agenda"]) mail.create(name);
    mail.append("Kalenteri", notice());
    for (const name of ["Kontakte", "Agenda"]) mail.append(name, namedMessage(name));
    expect(await account.sync()).toEqual(["+Agenda: 1 fetched"]);
    expect(account.warnings).toEqual([
      "not mail, and so left alone: Kalender, Kalender/Ferien, Kalenteri, Kontakte",
    ]);
    expect([await account.sync(), account.warnings, account.hasFolder("Kalender")]).toEqual([[], [], false]);
    expect(account.relay.sent).not.toContain("EXAMINE");
  });

  test("a notice is not stored, and the message comes once the server can convert it", async () => {
    const account = await accountWith({ greeting });
    const { mail } = account.server.mail.append("INBOX", notice());
    expect([await account.sync(), account.warnings]).toEqual([
      [],
      [expect.stringContaining("cannot convert")],
    ]);
    mail.content = Buffer.from(namedMessage("a"));
    expect(await account.sync()).toEqual(["+inbox: 1 fetched"]);
  });

  test("an item for which it sends a notice is never trashed", async () => {
    const account = await accountWith({ greeting });
    const { mail } = account.server.mail.append("INBOX", namedMessage("a"));
    await account.sync();
    mail.content = Buffer.from(notice().replaceAll("\n", "\r\n"));
    rmSync(account.home.path("Mail/inbox/1"));
    expect([await account.sync(), await account.otherClient.list("Trash")]).toEqual([[], []]);
  });

  test.each([
    ["IMAP4", startOddImap],
    ["POP3", startOddPop3],
  ])("inc -truncate by %s leaves such an item on the server", async (protocol, start) => {
    const { url, held } = await start([notice(protocol), namedMessage("a")]);
    const home = new Home(`Account-a: ${url} -truncate\nMailDrop: none`);
    home.write(".netrc", "machine 127.0.0.1 password secret\n", 0o600);
    expect((await home.start(TMH, ["inc"]).done).err).toContain("cannot convert");
    expect([home.numbers("inbox"), home.read("Mail/inbox/1")]).toEqual([[1], namedMessage("a")]);
    expect(held.map(({ uid }) => uid)).toEqual([1]);
  });
});
