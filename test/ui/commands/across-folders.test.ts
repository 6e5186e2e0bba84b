import { renameSync, rmSync } from "node:fs";
import { expect, it } from "vitest";
import { HeadlessReader } from "../../support/headless-reader.ts";
import { Home, mail } from "../../support/home.ts";

const ALL = [">inbox 2 N Re: Plan", "sent 2 * Other", "sent 1 Re: Plan", "inbox 1 Plan"];

async function open() {
  const home = new Home()
    .folder(
      "inbox",
      [
        mail({ Subject: "Plan", "Message-ID": "<1@x>" }),
        mail({ Subject: "Re: Plan", References: "<1@x> <2@x>" }),
        mail({ Subject: "Unlisted" }),
      ],
      "cur: 3\nunseen: 2\n",
    )
    .folder(
      "sent",
      [mail({ Subject: "Re: Plan", "Message-ID": "<2@x>", References: "<1@x>" }), mail({ Subject: "Other" })],
      "flagged: 2\n",
    )
    .folder("archive", []);
  const ui = await HeadlessReader.open(home);
  const results = ui.showResults(["inbox/2", "sent/2", "sent/1", "inbox/1"]);
  const numbers = () => ["inbox", "sent", "archive"].map((name) => home.numbers(name).join(""));
  return { home, ui, results, numbers };
}

it("shows each row's folder, and goes back on Esc", async () => {
  const { ui, results } = await open();
  expect([ui.topLine(), ui.rows()]).toEqual(["found  4 messages, 1 unseen", ALL]);
  await ui.press("d Esc");
  expect([results.isOpen, ui.rows()]).toEqual([false, ["1 Plan", ">3 Unlisted"]]);
});

it("reads a message of any folder, and marks it seen there", async () => {
  const { ui, home } = await open();
  await ui.press("Enter n");
  expect(ui.reader.message?.readable.header.get("subject")).toContain("Other");
  expect(home.read("Mail/inbox/.mh_sequences")).toBe("cur: 2\n");
  expect(home.read("Mail/sent/.mh_sequences")).toContain("cur: 2");
});

it("deletes and refiles a selection of several folders, and undoes each as one step", async () => {
  const { ui, numbers } = await open();
  expect(await ui.press("t t t d")).toBe("Deleted 3 messages of 2 folders. u undoes it.");
  expect([numbers(), ui.rows()]).toEqual([["13", "", ""], [">inbox 1 Plan"]]);
  expect(await ui.press("a")).toBe("Refiled 1 of +inbox to +archive. u undoes it.");
  expect(await ui.press("d")).toBe("rmm: the list is empty");
  expect(await ui.press("u u")).toBe("Undone: Deleted 3 messages of 2 folders.");
  await ui.press("g");
  expect([numbers(), ui.rows()]).toEqual([["123", "12", ""], ALL]);
  await ui.press("C-a");
  expect(await ui.answer("o", "sent")).toBe("Refiled 2 messages of +inbox to +sent. u undoes it.");
});

it("changes the sequences of a mixed selection the same way in every folder", async () => {
  const { ui } = await open();
  await ui.press("t t * t N");
  expect(ui.rows()).toEqual(["inbox 2 N * Re: Plan", "sent 2 * Other", "sent 1 N Re: Plan", ">inbox 1 Plan"]);
  expect(await ui.press("C-a N")).toBe("Marked 4 messages as read. u undoes it.");
  await ui.press("g t t *");
  expect(ui.rows().join()).not.toMatch(/N|\*/);
  await ui.press("u u");
  expect(ui.topLine()).toContain("2 unseen");
});

it("threads and limits across folders, and acts on a folded thread", async () => {
  const { ui, numbers } = await open();
  await ui.press("T");
  expect(ui.rows()).toEqual(["inbox 1 Plan", "sent 1 └ Re: Plan", ">inbox 2 N └ Re: Plan", "sent 2 * Other"]);
  await ui.answer("l", "flagged");
  expect(ui.rows()).toEqual([">sent 2 * Other"]);
  await ui.press("Esc g z d");
  expect(numbers()).toEqual(["3", "2", ""]);
});

it("refuses names that would reach messages outside the list", async () => {
  const { ui, numbers } = await open();
  for (const line of ["rmm all", "rmm 3", "select 2"])
    expect(await ui.answer(":", line)).toContain("spans folders");
  expect(numbers()).toEqual(["123", "12", ""]);
  expect(await ui.answer(":", "rmm +inbox 3")).toContain("Deleted 3.");
});

it("follows messages that another program renumbers, and never acts on their successors", async () => {
  const { ui, home, numbers } = await open();
  await ui.press("j j");
  rmSync(home.path("Mail/sent/1"));
  renameSync(home.path("Mail/sent/2"), home.path("Mail/sent/1"));
  expect(await ui.press("d")).toContain("another program has just changed message 1");
  expect([numbers(), ui.rows()]).toEqual([
    ["123", "1", ""],
    ["inbox 2 N Re: Plan", "sent 1 Other", ">inbox 1 Plan"],
  ]);
});

it("keeps the cursor and the selection when more results come", async () => {
  const { ui, results } = await open();
  await ui.press("j t");
  ui.rows();
  results.replace(ui.references(["inbox/3", "sent/2", "sent/1"]));
  expect(ui.rows()).toEqual(["inbox 3 Unlisted", "▌sent 2 * Other", ">sent 1 Re: Plan"]);
});

it("archives each message with its own account", async () => {
  const profile = "Account-work: imaps://me@127.0.0.1:1 +work -sync\n";
  const home = new Home(profile).folder("inbox", [mail()]).folder("work", [mail(), mail()]);
  home.folder("archive", []).folder("work/archive", []);
  const ui = await HeadlessReader.open(home);
  ui.showResults(["work/2", "work/1", "inbox/1"]);
  expect(await ui.press("a")).toBe("Refiled 2 of +work to +work/archive. u undoes it.");
  await ui.press("C-a a");
  expect([home.numbers("archive"), home.numbers("work/archive")]).toEqual([[1], [1, 2]]);
  await ui.press("u");
  expect([home.numbers("inbox"), home.numbers("work")]).toEqual([[1], [1]]);
});
