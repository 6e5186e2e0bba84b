import { renameSync, rmSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Database } from "../../src/search/index/database.ts";
import { indexDirectory } from "../search/find/support.ts";
import { Home, mail } from "../support/home.ts";
import { KEY, ReaderTerminal } from "../support/reader.ts";

function post(day: number, Subject: string, fields = {}, body = "Hello.\n") {
  const id = `<${day}@example.org>`;
  return mail({ Subject, Date: `${day} Mar 2020 12:00 +0000`, "Message-ID": id, ...fields }, body);
}

function sampleHome(profile = "") {
  const inbox = [post(3, "Re: Kites", { References: "<1@example.org> <2@example.org>" }), post(5, "Lunch")];
  const work = [post(4, "Concert", {}, "> We play DVOŘÁK tonight.\nGood.\n"), post(6, "Kitchen")];
  return new Home(profile)
    .folder("inbox", inbox, "cur: 1\nunseen: 2\n")
    .folder("work", work, "unseen: 1-2\n")
    .folder("outbox", [post(2, "Re: Kites", { From: "test@example.org", "In-Reply-To": "<1@example.org>" })])
    .folder("archive", [post(1, "Kites")]);
}

describe("searching all mail", () => {
  it("follows each key, newest first, and goes back on Esc", async () => {
    const reader = await ReaderTerminal.open(sampleHome());
    await reader.press("Skit", /kit\* +4 messages.*work +2 .*Kitchen.*inbox +1 .*outbox +1 .*archive +1 /s);
    await reader.press("e", /kite\* +3 messages/);
    await reader.press(" before:so", "before:so");
    await reader.press("\r", "before:so is no date");
    await reader.waitFor("+inbox  2 messages");
    await reader.press("Skites in:ar\t", /in:archive +1 message/);
    await reader.press(KEY.escape, "+inbox  2 messages");
    await reader.press("Swalrus\r", "Nothing matches.");
    await reader.waitFor("+inbox  2 messages");
  });

  it("highlights the words, and acts on the results", async () => {
    const home = sampleHome();
    const reader = await ReaderTerminal.open(home);
    await reader.press("Sdvorak\r", /Concert.*Esc back/s);
    await reader.press("\r", "We play DVOŘÁK");
    expect(
      [reader.find("DVOŘÁK").cell.isInverse(), reader.find("tonight").cell.isInverse()].map(Boolean),
    ).toEqual([true, false]);
    await reader.press("a", "Refiled 1 of +work to +archive.");
    expect(home.read("Mail/archive/2")).toContain("Concert");
    await reader.moveTo("u", "Concert");
    expect([home.numbers("work"), reader.shows("dvorak*")]).toEqual([[1, 2], true]);
  });

  it("never acts on a message that has taken a hit's number", async () => {
    const home = sampleHome();
    const reader = await ReaderTerminal.open(home);
    await reader.press("Sconcert\r", /Concert.*Esc back/s);
    renameSync(home.path("Mail/work/1"), home.path("Mail/work/7"));
    renameSync(home.path("Mail/work/2"), home.path("Mail/work/1"));
    await reader.press("d", /Deleted 7|nothing was done/);
    expect(home.read("Mail/work/1")).toContain("Kitchen");
  });

  it("is right after the folders have changed, or the index has gone", async () => {
    const home = sampleHome();
    home.tmh(["find", "-update"]);
    const reader = await ReaderTerminal.open(home);
    home.folder("archive", { 1: post(1, "Boats"), 2: post(9, "New kites") });
    await reader.press(":find kites\r", /kites +3 messages.*New kites/s);
    rmSync(home.path(".cache"), { recursive: true });
    await reader.press("Sboats\r", /boats\* +1 message/);
  });

  it("says that nothing matches once a slow update of the index has ended", async () => {
    const home = sampleHome();
    home.tmh(["find", "-update"]);
    home.folder("archive", { 2: post(9, "New kites") });
    const otherUpdate = new Database(`${indexDirectory(home)}/update.lock`);
    otherUpdate.execute("BEGIN IMMEDIATE");
    const reader = await ReaderTerminal.open(home);
    await reader.press(":find walrus\r", /walrus +0 messages.*Esc back/s);
    otherUpdate.execute("ROLLBACK");
    await reader.waitFor(/\+inbox +2 messages.*Nothing matches\./s);
  });

  it("reads the files where there can be no index, and says so", async () => {
    const home = sampleHome();
    home.env.XDG_CACHE_HOME = "/dev/null/cache";
    const reader = await ReaderTerminal.open(home);
    await reader.press("Skites\r", /3 messages.*reading the files/s);
  });

  it("lists a conversation from every folder, with the cursor on its message", async () => {
    const reader = await ReaderTerminal.open(sampleHome());
    await reader.press("C", /Conversation +3 messages.*archive +1 .*Kites.*outbox +1 .*inbox +1 /s);
    await reader.waitFor(() => /inbox +1 .*└ /.test(reader.cursorLine()));
  });

  it("keeps a saved search in the folder pane, counts it, and adds new mail to it", async () => {
    const home = sampleHome("Search-unread: is:unseen\nSearch-broken: after:soon");
    const reader = await ReaderTerminal.open(home, [], { columns: 120 });
    await reader.waitFor(/unread +3 /);
    await reader.waitFor("Search-broken: after:soon is no date");
    await reader.press("cunread\r", /unread +3 messages.*Kitchen.*Lunch.*Concert/s);
    await reader.press("N", /unread +2 .*│/);
    home.folder("archive", { 2: post(9, "Fresh") }, "unseen: 2\n");
    await reader.waitFor(/unread +4 messages, 3 unseen.*Fresh.*Kitchen/s);
  });
});
