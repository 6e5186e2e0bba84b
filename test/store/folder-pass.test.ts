import { linkSync } from "node:fs";
import { availableParallelism } from "node:os";
import { describe, expect, it } from "vitest";
import { sleepSync } from "../../src/base/blocking.ts";
import { Pacer } from "../../src/base/pacer.ts";
import { parseExpression } from "../../src/search/pick/expression.ts";
import { searchPass } from "../../src/search/pick/matching.ts";
import { runPass } from "../../src/store/folder-pass.ts";
import { Home, mail } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";

const MESSAGES = 12_000;
const numbers = Array.from({ length: MESSAGES }, (_, index) => index + 1);

/** A folder large enough to be shared among threads, in which the `samples` repeat. */
function largeInbox(samples, profile = "") {
  const home = new Home(profile).folder("inbox", samples, "cur: 7001\nunseen: 5-9 9000-11000\n");
  for (const number of numbers.slice(samples.length)) {
    linkSync(
      home.path(`Mail/inbox/${((number - 1) % samples.length) + 1}`),
      home.path(`Mail/inbox/${number}`),
    );
  }
  return home;
}

describe.runIf(availableParallelism() > 1)("a pass over a large folder", () => {
  it("gets results and problems from a spare core, which knows the profile", async () => {
    const russian = Buffer.from(mail({ Subject: "\xd2\xc9\xd3", Date: "never" }), "latin1");
    const store = largeInbox([mail(), russian], "Fallback-Charset: koi8-r").store();
    const settings = parseExpression([
      { name: "subject", value: "рис" },
      { name: "and", value: undefined },
      { name: "before", value: "today" },
    ]);
    // This thread only dawdles, so whatever is found was found by another.
    const dawdle = () => {
      sleepSync(100);
      return { found: [], problems: [] };
    };
    const request = { store, pacer: new Pacer(), folder: store.folder("+inbox"), numbers, settings };
    const batches = [];
    for await (const batch of runPass({ ...searchPass, prepare: () => dawdle }, request)) batches.push(batch);

    const { found, problems } = batches.find((batch) => batch.found.length > 0);
    expect(found).toEqual(
      numbers
        .filter((number) => number % 2 === 0)
        .slice(found[0] / 2 - 1)
        .slice(0, 32),
    );
    expect(problems[0]).toBe(`unable to parse date field in message ${found[0]}, matching...`);
  });
});

describe("a search that can be stopped", () => {
  const huge = mail({}, `${"a".repeat(2_000_000)} b.pdf\n${"\u0301\u0316".repeat(250_000)}\n`);
  const home = new Home().folder("inbox", [mail({}, "a.pdf\n"), huge, mail({}, "and.pdf\n")]);
  const store = home.store();
  const settings = parseExpression([{ name: "search", value: "a[^ ]*\\.pdf" }]);
  const unfit = () => () => expect.unreachable("the thread of the keys searched a huge message");
  const search = async (pacer) => {
    const request = { store, pacer, folder: store.folder("+inbox"), numbers: [1, 2, 3], settings };
    for await (const { found } of runPass({ ...searchPass, prepare: unfit }, request)) return found;
  };

  it("leaves huge messages to another thread", async () => {
    expect(await search(new Pacer(new AbortController().signal))).toEqual([1, 3]);
  });

  it("ends without waiting for that thread", async () => {
    await expect(search(new Pacer(AbortSignal.abort()))).rejects.toThrow("cancelled");
  });
});

describeWith(["nmh"], "a large folder", () => {
  it.each([
    [["scan", "-format", "%(msg) %(cur) %(unseen) %{subject}"]],
    [["scan", "-reverse", "-width", "60"]],
    [["pick", "-subject", "second"]],
  ])("gives nmh's lines in nmh's order for %j", (words) => {
    const home = largeInbox(["first", "second", "third"].map((Subject) => mail({ Subject })));
    const theirs = home.nmh(words);
    expect(theirs.out.split("\n").length).toBeGreaterThan(MESSAGES / 3);
    expect(home.tmh(words)).toEqual(theirs);
  });
});
