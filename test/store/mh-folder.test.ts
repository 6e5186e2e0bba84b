import { appendFileSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { Pacer } from "../../src/base/pacer.ts";
import { addMessage, Delivery } from "../../src/store/delivery.ts";
import { listFolders } from "../../src/store/folder-tree.ts";
import { readHead } from "../../src/store/message.ts";
import { NumberSet } from "../../src/store/number-set.ts";
import { renumber } from "../../src/store/renumber.ts";
import { fileNames, numbered, range, sequenceLines, subjects } from "../support/folders.ts";
import { Home, mail } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";

const pacer = new Pacer();

it("lists only files with a plain number for a name", () => {
  const home = new Home().folder("inbox", numbered([10, 2])).folder("inbox/2019", []);
  for (const name of [",3", "#4", "05", "0", "6.orig", ".7", "-8", "1e3", "9".repeat(30)])
    home.write(`Mail/inbox/${name}`, "");
  expect(`${home.store().folder("inbox").numbers()}`).toBe("2 10");
});

it("adds past a message that came after the listing, and shows nothing half done", async () => {
  const home = new Home().folder("inbox", numbered([1]));
  const folder = home.store().folder("inbox");
  const delivery = new Delivery(folder);
  const staged = await delivery.stage([Buffer.from(mail({ Subject: "ours" }))]);
  await delivery.flush();
  expect(`${folder.numbers()}`).toBe("1");
  home.folder("inbox", numbered([2]));
  expect(delivery.publish(staged)).toBe(3);
  expect([subjects(home, "inbox"), fileNames(home, "inbox")]).toEqual([
    { 1: "m1", 2: "m2", 3: "ours" },
    ["1", "2", "3"],
  ]);
  folder.recheck(NumberSet.of([2]));
  expect(`${folder.numbers()}`).toBe("1-3");
});

it("gives a new message none of the sequences that its number was left in", () => {
  const home = new Home().folder("outbox", numbered([1]), "flagged: 1-2\n");
  expect(addMessage(home.store().folder("outbox"), Buffer.from(mail()))).toBe(2);
  expect(home.read("Mail/outbox/.mh_sequences")).toBe("flagged: 1\n");
});

it("sweeps up what a dead process left, once it is a day old", () => {
  const home = new Home();
  const dead = `.tmh-${home.run("sh", ["-c", "printf $$"]).out}-a`;
  const alive = `.tmh-${process.ppid}-a`;
  for (const name of [dead, alive]) home.write(`Mail/inbox/${name}`, "");
  addMessage(home.store().folder("inbox"), Buffer.from("x"));
  expect(fileNames(home, "inbox")).toContain(dead);
  vi.setSystemTime(Date.now() + 25 * 3_600_000);
  addMessage(home.store().folder("inbox"), Buffer.from("x"));
  vi.useRealTimers();
  expect(fileNames(home, "inbox")).toEqual([alive, "1", "2"]);
});

it("reads a long header to its end, and no further than it must", () => {
  const home = new Home().folder("inbox", [
    mail({ To: "a@b,\n ".repeat(2000), Last: "yes" }, "x".repeat(1 << 20)),
  ]);
  const message = home.store().folder("inbox").message(1);
  const peek = vi.spyOn(message, "peek");
  expect(readHead(message).header.get("last")).toBe(" yes\n");
  expect(peek.mock.calls).toEqual([[4096], [16384]]);
});

describe("renumbering", () => {
  it("applies any mapping, with the sequences", async () => {
    const numbers = fc.shuffledSubarray(range(1, 9), { minLength: 6, maxLength: 6 });
    const property = fc.asyncProperty(numbers, numbers, async (from, to) => {
      const home = new Home().folder("inbox", numbered(from), `cur: ${from[0]}\na: ${from[1]} ${from[2]}\n`);
      await renumber(
        home.store().folder("inbox"),
        new Map(from.map((number, index) => [number, to[index]])),
        pacer,
      );
      expect(subjects(home, "inbox")).toEqual(
        Object.fromEntries(to.map((number, index) => [number, `m${from[index]}`])),
      );
      expect(sequenceLines(home, "inbox")).toEqual([`a: ${NumberSet.of([to[1], to[2]])}`, `cur: ${to[0]}`]);
    });
    await fc.assert(property, { numRuns: 40 });
  });

  it("carries sequences through a cycle that is longer than a batch", async () => {
    const home = new Home().folder("inbox", numbered(range(1, 450)), "cur: 451\na: 1 200-202 450\n");
    await renumber(
      home.store().folder("inbox"),
      new Map(range(1, 450).map((n) => [n, (n % 450) + 1])),
      pacer,
    );
    expect([subjects(home, "inbox")[1], sequenceLines(home, "inbox")]).toEqual([
      "m450",
      ["a: 1-2 201-203", "cur: 451"],
    ]);
  });

  it("stops at a file in the way, with the sequences true of what has moved", async () => {
    const home = new Home().folder("inbox", numbered([2, 3, 5]), "a: 2 5\n");
    const moves = new Map(Object.entries({ 2: 1, 5: 3 }).map(([from, to]) => [Number(from), to]));
    await expect(renumber(home.store().folder("inbox"), moves, pacer)).rejects.toThrow(
      "inbox/3 is in the way",
    );
    expect([subjects(home, "inbox"), sequenceLines(home, "inbox")]).toEqual([
      { 1: "m2", 3: "m3", 5: "m5" },
      ["a: 1 5"],
    ]);
  });
});

describe("a message's identity", () => {
  const identityOf = (home: Home, number: number) =>
    home.store().folder("inbox").message(number).stat().fileId;

  it("outlasts a change to the message, and is not its successor's", () => {
    const home = new Home().folder("inbox", [mail()]);
    const first = identityOf(home, 1);
    appendFileSync(home.path("Mail/inbox/1"), "more\n");
    expect(identityOf(home, 1)).toBe(first);
    // The kernel's clock for files ticks every few milliseconds; starting a program takes longer.
    home.run("sleep", ["0.02"]);
    rmSync(home.path("Mail/inbox/1"));
    home.folder("inbox", [mail()]);
    expect(identityOf(home, 1)).not.toBe(first);
  });

  describeWith(["nmh"], "beside nmh", () => {
    it("follows a message through pack, sortm and anno", () => {
      const home = new Home().folder("inbox", { 4: mail(), 8: mail({ Date: "1 Jan 2001 10:00 +0000" }) });
      const before = [identityOf(home, 8), identityOf(home, 4)];
      for (const line of ["folder -pack", "sortm", "anno 1 -component Seen"]) home.nmh(line.split(" "));
      expect([identityOf(home, 1), identityOf(home, 2)]).toEqual(before);
      expect(before[0]).not.toBe(before[1]);
    });
  });
});

describe("the folder tree", () => {
  it("has nested, numeric and linked folders, but no loop, file or hidden name", async () => {
    const home = new Home()
      .folder("a/2019/x", [])
      .folder("a-b", numbered([1]))
      .folder(".git/refs", []);
    mkdirSync(home.path("far/sub"), { recursive: true });
    const links = {
      linked: "../far",
      "a/up": "..",
      "a/self": "self",
      broken: "nowhere",
      "../far/back": "../Mail",
    };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, home.path(`Mail/${name}`));
    const root = home.path("Mail");
    expect((await listFolders(root, pacer)).join(" ")).toBe(
      "a a/2019 a/2019/x a-b drafts inbox linked linked/sub",
    );
    expect((await listFolders(root, pacer, { depth: 1, hidden: true })).join(" ")).toBe(
      ".git a a-b drafts inbox linked",
    );
  });

  it("finds the subfolders of a large folder", async () => {
    const home = new Home();
    for (const number of range(1, 1200)) home.write(`Mail/inbox/${"x".repeat(240)}${number}`, "");
    symlinkSync("../drafts", home.path("Mail/inbox/linked"));
    expect(await listFolders(home.path("Mail"), pacer, { thorough: true })).toContain("inbox/linked");
    home.folder("inbox/2019", []);
    expect(await listFolders(home.path("Mail"), pacer)).toContain("inbox/2019");
  });
});
