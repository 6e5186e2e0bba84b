import { linkSync } from "node:fs";
import { expect, it } from "vitest";
import { Pacer } from "../../../src/base/pacer.ts";
import { findDeleted } from "../../../src/mail/filing/deleted-mail.ts";
import { MessageFile, readHead } from "../../../src/store/message.ts";
import { waitForClockTick } from "../../../src/system/file-stamp.ts";
import { fileNames } from "../../support/folders.ts";
import { Home, mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { topics } from "../../support/reader.ts";

function homeWith(count: number) {
  return new Home("send: -mts none").folder("inbox", topics(count)).folder("other", []);
}

async function deleted(home: Home) {
  const found = await findDeleted(home.store(), new Pacer());
  return found.map(
    ({ folder, path }) => `${folder} ${readHead(new MessageFile(path)).header.get("subject")?.trim()}`,
  );
}

it("lists the latest first, and a message that was refiled and then deleted only once", async () => {
  const home = homeWith(4);
  for (const line of ["rmm 3", "refile 2 4 +other", "rmm +other 1", "rmm +inbox 1"])
    home.tmh(line.split(" "));
  expect(await deleted(home)).toEqual(["inbox Topic 1.", "other Topic 2.", "inbox Topic 3."]);
});

it("keeps each message that was deleted under one number, with the latest as its usual backup", async () => {
  const home = homeWith(0);
  for (const Subject of ["first", "second", "third"]) {
    home.write("Mail/inbox/1", mail({ Subject }));
    home.tmh(["rmm", "1"]);
  }
  expect(await deleted(home)).toEqual(["inbox third", "inbox second", "inbox first"]);
  expect(home.read("Mail/inbox/,1")).toContain("third");
});

it("lists a message that is deleted from one of its two folders, and a deleted draft", async () => {
  const home = homeWith(1).folder("drafts", [mail({ Subject: "unwanted" })]);
  linkSync(home.path("Mail/inbox/1"), home.path("Mail/other/1"));
  home.tmh(["rmm", "1"]);
  home.tmh(["rmm", "+drafts", "1"]);
  expect(await deleted(home)).toEqual(["drafts unwanted", "inbox Topic 1."]);
});

it("leaves out mail that has come back, but not mail that had a twin all along", async () => {
  const [back, twin, other] = ["back", "twin", "other"].map((Subject) =>
    mail({ Subject, "Message-ID": "<1@x>" }),
  );
  const home = homeWith(0).folder("inbox", [back, other, twin, twin]);
  home.tmh(["rmm", "1-3"]);
  await waitForClockTick(home.path("Mail/inbox"));
  home.write("Mail/inbox/5", `Replied: today\n${back}`);
  expect((await deleted(home)).sort()).toEqual(["inbox other", "inbox twin"]);
});

it("leaves out a sent draft, the original of a copy, and the earlier text of a message", async () => {
  const home = homeWith(1).folder("drafts", [mail()]);
  home.tmh(["send", "-draftmessage", "1"]);
  home.tmh(["refile", "1", "+inbox"]);
  const identified = mail({ "Message-ID": "<1@example.org>" });
  home.folder("other", [`Replied: today\n${identified}`]).write("Mail/other/,1", identified);
  expect([fileNames(home, "drafts"), fileNames(home, "inbox")]).toEqual([[",1"], [",1", "2"]]);
  expect(await deleted(home)).toEqual([]);
});

it("purges what is older than an age, after asking", async () => {
  const home = homeWith(3);
  for (const line of ["refile 1 3 +other", "rmm +other 1", "rmm +inbox 2"]) home.tmh(line.split(" "));
  const longAgo = Date.now() - 40 * 24 * 3_600_000;
  const log = home.read("Mail/.tmh-deleted").replace(/deleted \d+/, `deleted ${longAgo}`);
  home.write("Mail/.tmh-deleted", `${log}2 from a later tmh\n`);
  expect(home.tmh(["purge", "soon"]).err).toContain("expected an age such as 30d");
  expect(home.tmh(["purge", "6w"]).out).toBe("No mail was deleted more than 42 days ago.\n");
  expect(home.tmh(["purge", "30d"]).err).toContain("cancelled");
  expect(home.tmh(["purge", "30d"], { input: "n\n" }).err).toContain("cancelled");
  expect(await deleted(home)).toHaveLength(2);
  expect(home.tmh(["purge", "30d"], { input: "y\n" }).out).toContain("Purged 1 message.");
  expect([fileNames(home, "inbox"), fileNames(home, "other")]).toEqual([[",2", ",3"], ["2"]]);
  expect(home.read("Mail/.tmh-deleted")).toContain("2 from a later tmh\n");
});

describeWith(["nmh"], "beside nmh", () => {
  it("lists what its rmm deleted, and not what its refile left", async () => {
    const home = homeWith(2);
    home.nmh(["refile", "1", "+other"]);
    home.nmh(["rmm", "2"]);
    expect(await deleted(home)).toEqual(["inbox Topic 2."]);
  });
});
