import { utimesSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Cancelled } from "../../src/base/errors.ts";
import { Pacer } from "../../src/base/pacer.ts";
import { sortMessages } from "../../src/search/sort.ts";
import { Home, mail } from "../support/home.ts";

describe("sorting", () => {
  const home = new Home().folder("inbox", [
    mail({ From: "Zed <a@b>", Subject: "Re: [list] beta", Date: "2 Mar 2020 10:00 -0800" }),
    mail({ From: "=?utf-8?q?=C3=89va?= <z@b>", Subject: "Gamma", Date: "2 Mar 2020 12:00 +0000" }),
    mail({ From: '"fay" <f@b>', Subject: "Beta", Date: "never" }),
    mail({ From: "bob@b", Subject: '"Älpha"', Date: "1 Jan 1999 00:00 +0000" }),
  ]);
  utimesSync(home.path("Mail/inbox/3"), new Date("2010-01-01"), new Date("2010-01-01"));
  const folder = home.store().folder("+inbox");

  it.each([
    ["date", [5, 4, 3, 2, 1]],
    ["sender", [5, 4, 2, 3, 1]],
    ["subject", [5, 4, 1, 3, 2]],
  ] as const)("by %s puts a vanished message first", async (key, expected) => {
    expect(await sortMessages(folder, [1, 2, 3, 4, 5], key, new Pacer())).toEqual(expected);
  });

  it("merges a long list rightly", async () => {
    const numbers = fc.sample(fc.integer({ min: 1, max: 4 }), 9000);
    expect(await sortMessages(folder, numbers, "date", new Pacer())).toEqual(
      numbers.toSorted((a, b) => b - a),
    );
  });

  it("can be stopped", async () => {
    const sorting = sortMessages(folder, Array(100_000).fill(1), "date", new Pacer(AbortSignal.abort()));
    await expect(sorting).rejects.toThrow(Cancelled);
  });
});
