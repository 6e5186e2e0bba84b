// Mail that is out of sight has not been deleted.
import { appendFileSync, existsSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { profileChangedMs } from "../../src/sync/detect/profile-edit.ts";
import { waitForClockTick } from "../../src/system/file-stamp.ts";
import { nmhPath, TMH } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import {
  accountOn,
  accountWith,
  namedMessage,
  type SyncedAccount,
  startSyncDovecot,
} from "../support/sync/account.ts";
import type { Quirks } from "../support/sync/imap-server.ts";
import { ALL_MAIL, GMAIL_TRASH } from "../support/sync/mail-server.ts";

async function syncedWith(names: string[], quirks: Quirks = {}, switches?: string, profile?: string) {
  const account = await accountWith(quirks, switches, profile);
  for (const name of names) account.server.mail.append("INBOX", namedMessage(name));
  await account.sync();
  await waitForClockTick(account.home.path(".mh_profile"));
  return account;
}

function names(first: number, last: number) {
  return Array.from({ length: last - first + 1 }, (_, index) => `m${first + index}`);
}

describe("a change to the account's line", () => {
  test("after a time without -sync, the next run is a first run", async () => {
    const account = await syncedWith(["a", "b", "c"]);
    account.editProfile("-sync", "-nosync");
    await account.tmh(["rmm", "1"]);
    await account.otherClient.expunge("INBOX", "b");
    account.editProfile("-nosync", "-sync");
    expect(await account.sync()).toEqual(["+inbox: 1 fetched, 1 already here, 1 kept local"]);
    await account.tmh(["rmm", "3"]);
    expect(await account.sync()).toEqual(["+inbox: 1 moved to Trash"]);
  });

  test("if tmh was not run meanwhile, what went from either side is still kept", async () => {
    const account = await syncedWith(names(1, 120));
    account.editProfile("-sync", "-nosync");
    for (let number = 1; number <= 70; number++) account.moveFile(`inbox/${number}`, `inbox/,${number}`);
    rmSync(account.home.path("Mail/inbox/71"));
    await account.otherClient.expunge("INBOX", "m72");
    account.editProfile("-nosync", "-sync");
    const summary = ["+inbox: 71 fetched, 1 kept local"];
    expect([await account.sync({ dryRun: true }), await account.sync()]).toEqual([summary, summary]);
    expect(account.warnings).toEqual([expect.stringContaining("may have lacked -sync")]);

    rmSync(account.home.path("Mail/inbox/80"));
    await account.otherClient.expunge("INBOX", "m81");
    expect(await account.sync()).toEqual(["+inbox: 1 removed here, 1 moved to Trash"]);
  });

  test("that doubt outlasts a run that could not fetch the mail", async () => {
    const account = await syncedWith(["a"]);
    rmSync(account.home.path("Mail/inbox/1"));
    account.editProfile("-sync", "-sync");
    account.server.quirks.withholds = () => "refused";
    await account.sync();
    account.server.quirks.withholds = undefined;
    expect(await account.sync()).toEqual(["+inbox: 1 fetched"]);
  });

  test("an edit of another entry brings back only what another program deleted before it", async () => {
    const account = await syncedWith(["tmh", "before", "after", "phone"]);
    await account.tmh(["rmm", "1"]);
    account.moveFile("inbox/2", "inbox/,2");
    await account.otherClient.expunge("INBOX", "phone");
    account.editProfile("Path:", "Editor: ed\nPath:");
    await waitForClockTick(account.home.path(".mh_profile"));
    account.moveFile("inbox/3", "inbox/,3");
    await account.sync();
    expect([account.list("inbox"), await account.otherClient.list("Trash")]).toEqual([
      ["before"],
      ["after", "tmh"],
    ]);
  });

  test("after such an edit, the loss of over 50 messages on the server stops sync, even of less than half", async () => {
    const account = await syncedWith([...names(1, 51), ...names(100, 170)]);
    await account.otherClient.expunge("INBOX", /^m\d\d?$/);
    account.editProfile("Path:", "Editor: ed\nPath:");
    const stop = [expect.stringContaining("51 of its 122 messages have gone")];
    expect([await account.sync(), await account.sync()]).toEqual([stop, stop]);
  });

  test("an edit that the reader has seen puts nothing in doubt", async () => {
    const account = await syncedWith(["a"]);
    const atStart = profileChangedMs(account.home.store());
    rmSync(account.home.path("Mail/inbox/1"));
    account.editProfile("-sync", "-sync");
    expect(await account.sync({ profileChangedMs: atStart })).toEqual(["+inbox: 1 moved to Trash"]);
  });

  test("a folder that is added gets the mail, and taking it off again is a first run too", async () => {
    const account = await syncedWith(["a", "b"]);
    account.editProfile("-sync", "+work -sync");
    expect(await account.sync()).toEqual(["+work: 2 fetched"]);
    rmSync(account.home.path("Mail/inbox/1"));
    account.editProfile("+work ", "");
    expect(await account.sync()).toEqual(["+inbox: 1 fetched, 1 already here"]);
  });

  test("another switch, or a second profile with no account, changes nothing", async () => {
    const account = await syncedWith(["a"]);
    account.editProfile("-sync", "-sync -except Lists");
    await account.tmh(["rmm", "1"]);
    await account.tmh(["folders"], { MH: account.home.write("other-profile", "Path: Mail\n") });
    expect(await account.sync()).toEqual(["+inbox: 1 moved to Trash"]);
  });

  test("a second account's first run fetches what the first was sent too", async () => {
    const account = await accountWith({}, "+work", "Account-home: imaps://b@127.0.0.1:1 -sync");
    account.home.folder("inbox", [namedMessage("a")]).folder("Taxes", [namedMessage("b")]);
    for (const name of ["a", "b"]) await account.otherClient.add("INBOX", namedMessage(name));
    expect(await account.sync()).toEqual(["+work: 2 fetched"]);
  });
});

describe("a UID that was given to another message", () => {
  test.each([
    ["deleted", "<b@example.org>"],
    ["refiled", "<b@example.org>"],
    ["deleted", undefined],
  ])("stays when ours is %s (Message-ID %s)", async (change, id) => {
    const account = await accountWith();
    const alike = (name: string) =>
      namedMessage(name, { "Message-ID": id?.replace("b", name), Subject: "Alike" });
    const { mail } = account.server.mail.append("INBOX", alike("a"));
    await account.sync();
    mail.content = Buffer.from(alike("b").replaceAll("\n", "\r\n"));
    account.moveFile("inbox/1", change === "refiled" ? "archive/1" : "inbox/,1");
    await account.sync();
    expect([account.list("inbox"), await account.otherClient.list("INBOX")]).toEqual([["b"], ["b"]]);
    expect(await account.otherClient.list("Trash")).toEqual([]);
    expect(account.warnings).toEqual([expect.stringContaining("paired afresh")]);
  });

  test("costs a deletion one more command, however many messages go", async () => {
    const account = await syncedWith(names(1, 30));
    await account.tmh(["rmm", "all"]);
    await account.sync();
    expect(account.relay.sent.match(/ (SELECT|UID FETCH|UID MOVE) /g)).toEqual([
      " SELECT ",
      " UID FETCH ",
      " UID MOVE ",
    ]);
  });
});

describe("a window of the newest messages", () => {
  test.each([
    ["Gmail's", { gmail: true, shown: 1000 }, 1000],
    ["one of any size", { shown: 37 }, 37],
    ["one that has just filled", { shown: 50 }, 40],
  ])("%s: what drops off the old end stays, and a deletion within it counts", async (_, quirks, count) => {
    const account = await syncedWith(names(1, count), quirks);
    const { mail } = account.server;
    for (const name of names(count + 1, count + 30)) mail.append("INBOX", namedMessage(name));
    expect(await account.sync()).toEqual(["+inbox: 30 fetched"]);
    const last = mail.box("INBOX").copies.at(-1);
    mail.copy(mail.isGmail ? GMAIL_TRASH : "Trash", last.mail);
    mail.expunge("INBOX", last);
    expect(await account.sync()).toEqual(["+inbox: 1 removed here"]);
    rmSync(account.home.path("Mail/inbox/1"));
    expect(await account.sync()).toEqual(["+inbox: 1 gone from here and left on the server"]);
    expect(await account.sync()).toEqual([]);
  });

  test("is not assumed where the oldest mail was deleted, or has turned up elsewhere", async () => {
    const account = await syncedWith(names(1, 60));
    await account.otherClient.expunge("INBOX", /^m([1-9]|10)$/);
    expect(await account.sync()).toEqual(["+inbox: 10 removed here"]);
    await account.otherClient.move("INBOX", "m11", "Archive");
    await account.otherClient.add("INBOX", namedMessage("new"));
    expect(await account.sync()).toEqual(["+archive: 1 refiled here", "+inbox: 1 fetched"]);
  });
});

describe("archiving never trashes", () => {
  test("on Gmail with All Mail hidden, here or on the phone", async () => {
    const account = await accountWith({ gmail: true });
    const { otherClient } = account;
    account.server.mail.hidden.add(ALL_MAIL);
    for (const name of ["a", "b", "c"]) await otherClient.add("INBOX", namedMessage(name), ["seen"]);
    await account.sync();
    account.moveFile("inbox/1", "archive/1");
    await otherClient.expunge("INBOX", "b");
    await otherClient.move("INBOX", "c", GMAIL_TRASH);
    await account.sync();
    expect([account.list("archive"), account.backups("inbox")]).toEqual([["a:seen", "b:seen"], ["c"]]);
    expect([await otherClient.list("INBOX"), await otherClient.list(GMAIL_TRASH)]).toEqual([[], ["c:seen"]]);
    expect([await account.sync(), account.transferredBodies]).toEqual([[], false]);
  });

  test("on Gmail, where the message has dropped out of All Mail's window", async () => {
    const account = await syncedWith(["a", "b"], { gmail: true, shown: 1000 });
    for (const name of names(1, 1000)) account.server.mail.append(ALL_MAIL, namedMessage(name));
    account.moveFile("inbox/1", "archive/1");
    await account.otherClient.expunge("INBOX", "b");
    await account.sync();
    expect([account.list("archive"), account.backups("inbox")]).toEqual([["a:seen", "b"], []]);
    expect([account.transferredBodies, await account.sync()]).toEqual([false, []]);
  });

  test("where the line leaves the archive out", async () => {
    const account = await syncedWith(["a"], {}, "-only INBOX");
    await account.otherClient.add("Archive", namedMessage("old"));
    account.moveFile("inbox/1", "archive/1");
    const summary = ["+archive: 1 marked on the server, 1 moved on the server"];
    expect([await account.sync({ dryRun: true }), await account.sync()]).toEqual([summary, summary]);
    expect([await account.sync(), await account.otherClient.list("Archive")]).toEqual([
      [],
      ["a:seen", "old"],
    ]);
  });
});

describe("a mailbox that cannot be read", () => {
  test("keeps the server's copy of what was filed in its folder, and ours of what may have moved to it", async () => {
    const account = await syncedWith(["a", "b"]);
    account.moveFile("inbox/1", "archive/1");
    await account.otherClient.move("INBOX", "b", "Archive");
    account.server.quirks.before = (line) => {
      if (line.includes("EXAMINE Archive")) throw new Error("Damaged");
    };
    expect(await account.sync()).toContain(
      "deletions wait, because the mail may be in a mailbox that could not be read",
    );
    account.server.quirks.before = undefined;
    await account.sync();
    expect([await account.otherClient.list("Trash"), account.backups("inbox")]).toEqual([[], []]);
    expect(account.list("archive")).toEqual(["a:seen", "b"]);
  });
});

/** Holds a refile of the whole inbox while the messages are in both folders, until a sync waits for it. */
async function syncDuringRefile(account: SyncedAccount, program: string, ...command: string[]) {
  const { home } = account;
  const [linked, resumed] = [home.path("linked"), home.path("resumed")];
  const held = home.script("held", `touch ${linked}; until [ -e ${resumed} ]; do sleep 0.05; done; rm "$@"`);
  const refiling = home.start(program, [...command, "all", "+archive", "-retainsequences", "-rmmproc", held]);
  const resume = () => home.write("resumed", "");
  try {
    await expect.poll(() => existsSync(linked), { timeout: 20_000 }).toBe(true);
    return await account.sync({}, ({ label }) => label === "Waiting for a refile" && resume());
  } finally {
    resume();
    await refiling.done;
  }
}

describe("a shell's refile", () => {
  test("is a move, even if a sync starts while the messages are in both folders", async () => {
    const account = await syncedWith(["a"]);
    expect(await syncDuringRefile(account, TMH, "refile")).toEqual(["+archive: 1 moved on the server"]);
  });

  test("to a folder that is only here has its own words in the summary", async () => {
    const account = await syncedWith(["a"]);
    await account.tmh(["refile", "1", "+Taxes"]);
    expect(await account.sync()).toEqual(["+inbox: 1 filed only here and moved to Trash on the server"]);
  });
});

describeWith(["nmh", "dovecot-imapd"], "nmh's refile", () => {
  test.for(["seen", "unseen"])(
    "of %s mail is a move that keeps keywords, even if a sync starts in the middle",
    async (state) => {
      const dovecot = await startSyncDovecot("full");
      onTestFinished(() => dovecot.stop());
      const account = await accountOn(dovecot.ports.imap);
      const { home, otherClient } = account;
      // With no unseen mail there is no sequences file, and so nmh holds no lock.
      const flags = state === "seen" ? ["\\Seen", "Kite"] : ["Kite"];
      for (const name of names(1, 20)) await otherClient.client.append("INBOX", namedMessage(name), flags);
      await account.sync();
      if (state === "seen") rmSync(home.path("Mail/inbox/.mh_sequences"), { force: true });
      expect(await syncDuringRefile(account, nmhPath("refile"))).toEqual([
        "+archive: 20 moved on the server",
      ]);
      expect([account.transferredBodies, await otherClient.list("Trash")]).toEqual([false, []]);
      await otherClient.client.mailboxOpen("Archive");
      expect(await otherClient.client.search({ keyword: "Kite" })).toHaveLength(20);
    },
  );
});

describeWith(["nmh"], "flags and links", () => {
  test("a message that moved keeps flagged on both sides, unless tmh saw that it was taken off", async () => {
    const account = await accountWith();
    const { home, otherClient } = account;
    for (const name of ["a", "b", "c", "d"])
      await otherClient.add("INBOX", namedMessage(name), ["seen", "flagged"]);
    await account.sync();
    home.nmh(["refile", "1", "4", "+archive"]);
    await otherClient.expunge("INBOX", "d");
    await account.tmh(["mark", "3", "-sequence", "flagged", "-delete"]);
    await account.tmh(["refile", "2", "3", "+archive"]);
    await account.sync();
    const expected = ["a:seen,flagged", "b:seen,flagged", "c:seen", "d:seen,flagged"];
    expect([account.list("archive"), await otherClient.list("Archive")]).toEqual([expected, expected]);
  });

  test("one link's \\Answered stays its own, and nmh's annotation of both is noticed at once", async () => {
    const account = await syncedWith(["a", "b"]);
    const { home, otherClient } = account;
    home.nmh(["refile", "-link", "all", "+archive"]);
    await account.sync();
    await otherClient.storeFlag("INBOX", "a", "answered");
    await account.sync();
    home.nmh(["anno", "2", "-component", "Replied"]);
    await account.sync();
    const archived = ["a:seen", "b:seen,answered"];
    expect([account.list("archive"), await otherClient.list("Archive")]).toEqual([archived, archived]);
    expect(await otherClient.list("INBOX")).toEqual(["a:answered", "b:answered"]);
  });
});

describe("a message's text", () => {
  test.each([0, 170])("that a script had written %i bytes of reaches the server whole", async (length) => {
    const account = await syncedWith([]);
    const text = `${namedMessage("a")}${"more\n".repeat(20)}`;
    const path = account.home.write("Mail/archive/1", text.slice(0, length));
    await account.sync();
    appendFileSync(path, text.slice(length));
    await account.sync();
    const uploaded = await account.otherClient.messages("Archive");
    expect(uploaded.map(({ content }) => content.replaceAll("\r", ""))).toEqual([text]);
  });

  test("that is edited to the same length reaches a second machine", async () => {
    const first = await syncedWith(["old"]);
    const second = await accountOn(first.server.port);
    await second.sync();
    first.home.write("Mail/inbox/1", namedMessage("old").replace("name=old", "name=new"));
    await first.sync();
    await second.sync();
    expect([second.list("inbox"), second.backups("inbox")]).toEqual([["new"], ["old"]]);
  });

  test.each([
    ["small", 1, 0],
    ["large", 2001, 25],
  ])("that is old, and edited in place in a %s folder, is noticed", async (_, count, hoursLater) => {
    const account = await accountWith();
    const path = account.home
      .folder(
        "inbox",
        names(1, count).map((name) => namedMessage(name)),
      )
      .path("Mail/inbox/1");
    utimesSync(path, 0, 0);
    await account.sync();
    await account.sync();
    writeFileSync(path, namedMessage("edited"));
    if (hoursLater > 0) expect(await account.sync()).toEqual([]);
    const { now } = Date;
    const clock = vi.spyOn(Date, "now").mockImplementation(() => now() + hoursLater * 3_600_000);
    onTestFinished(() => clock.mockRestore());
    expect(await account.sync()).toEqual(["+inbox: 1 uploaded"]);
  });

  test("from a spool file, with >From, is the server's", async () => {
    const account = await accountWith();
    await account.otherClient.add("INBOX", `${namedMessage("a")}From here on\n`, ["seen"]);
    account.home.folder("inbox", [`${namedMessage("a")}>From here on\n`]);
    expect(await account.sync()).toEqual(["+inbox: 1 already here"]);
    account.moveFile("inbox/1", "archive/1");
    expect(await account.sync()).toEqual(["+archive: 1 moved on the server"]);
  });
});

test("-create * leaves the reader's drafts here, with no Draft-Folder too", async () => {
  const account = await accountWith({}, "-create *");
  account.editProfile("Draft-Folder: drafts\n", "");
  account.server.mail.boxes.delete("Drafts");
  account.home.folder("drafts", [namedMessage("secret")]).folder("Kites", [namedMessage("a")]);
  expect(await account.sync()).toEqual(["mailbox Kites created", "+Kites: 1 uploaded"]);
});
