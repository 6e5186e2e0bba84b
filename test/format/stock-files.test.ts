import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { Home, mail } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import { runListing } from "./in-process.ts";

const DAY_MS = 86_400_000;
const daysAgo = (days: number) => new Date(Date.now() - days * DAY_MS).toUTCString().replace("GMT", "-0030");

const MESSAGES = [
  mail(),
  mail({ From: "test@example.org", To: "=?utf-8?q?Jos=C3=A9?= with a long name <j@x.org>", Replied: "x" }),
  mail({ From: "test@example.org", To: undefined, Date: "junk" }, ""),
  mail({ From: undefined, Date: "Tue, 3 Nov 1998 04:05:06 EST", Status: "RO" }),
  mail({ From: undefined, To: undefined, Subject: undefined, Date: undefined, Encrypted: "x" }),
  mail({ From: '"Lima, Ana" <a@b.c>', Subject: "=?utf-8?q?caf=C3=A9?=" }, "word ".repeat(25_000)),
  mail({ From: "bad<<", Subject: "long ".repeat(40), Status: "" }),
  ...[-2, 0.5, 1.5, 6.5, 7.5, 182, 183].map((days) => mail({ Date: daysAgo(days) })),
];

describeWith(["nmh"], "the files that nmh installs", () => {
  const home = new Home().folder("inbox", MESSAGES, "cur: 2\nunseen: 2-3\n");
  home.folder("inbox", { 1234: mail(), 12345: mail() });

  it("each have one of ours by the same name", () => {
    const store = home.store();
    const settings = ["bash_completion_nmh", "mhn.defaults", "mts.conf"];
    const missing = readdirSync("/etc/nmh").filter(
      (name) => !settings.includes(name) && !store.findFile(name),
    );
    expect(missing).toEqual([]);
  });

  it("list mail as ours do", async () => {
    const names = readdirSync("/etc/nmh").filter((name) => name.startsWith("scan."));
    expect(names.length).toBeGreaterThan(10);
    for (const name of names) {
      const words = ["scan", "-form", name, "-width", "100"];
      expect.soft((await runListing(home, words)).out, name).toBe(home.nmh(words).out);
    }
  });
});
