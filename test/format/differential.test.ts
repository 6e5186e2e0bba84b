import fc from "fast-check";
import { expect, it } from "vitest";
import { FUNCTIONS } from "../../src/format/functions/table.ts";
import { Home, mail } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import { runListing } from "./in-process.ts";
import { programs } from "./random-formats.ts";

const RUNS = Number(process.env.DIFFERENTIAL_RUNS ?? 210);
/** The clock moves between runs, nmh's getmymbox prints freed memory, and its lists must start from (lit). */
const NOT_COMPARABLE = ["timenow", "rclock", "getmymbox", "formataddr", "concataddr"];
const shared = [...FUNCTIONS].filter(([name, { ours }]) => !ours && !NOT_COMPARABLE.includes(name));
const names = shared.map(([name]) => name);

const MESSAGES = [
  mail({ Count: " 42 things", Expires: "1 Jul 99 10:00 EDT", Cc: "team: a@b.c, d@e.f;, g!h" }),
  mail({
    From: '"Lima, Ana \\"A\\"" <ana@example.org> (home)',
    To: "x@y.z,\n\tTest User <test@example.org>, Someone With A Long Name <someone@example.com>",
    Subject: "Re:   =?utf-8?q?two_words?=\n  folded\tand  spaced ",
    Date: "Thu Jan  2 03:04:05 1997",
    Expires: "never",
    Count: "-1234567",
  }),
  mail({
    From: "test@example.org (Me)",
    To: "bad<<, a@b",
    Cc: "nobody:;",
    Subject: undefined,
    Date: "2 Mar 2020",
  }),
  mail({
    From: "<@relay:joe@far.example>",
    To: undefined,
    Cc: "local",
    Date: "Sat, 31 Dec 2022 23:59:60 -0930",
  }),
];

/** nmh's trace shows str when its address changes, and ours when its text does. */
function withoutStr(trace: string) {
  return trace.replace(/^str=.*\n|(?<=^num=-?\d+) str=.*/gm, "");
}

describeWith(["nmh"], "random formats give what nmh gives", () => {
  const home = new Home().folder("inbox", MESSAGES, "cur: 2\nunseen: 3-4\n");

  async function expectSame(words: string[]) {
    const theirs = home.nmh(words);
    // nmh crashes on a few valid formats.
    fc.pre(theirs.status !== null);
    const ours = await runListing(home, words);
    expect(ours.status).toBe(theirs.status);
    // nmh loses what it had not flushed when it dies.
    if (theirs.status === 0) expect(withoutStr(ours.out)).toBe(withoutStr(theirs.out));
  }

  it("in scan, at any width", async () => {
    const property = fc.asyncProperty(programs(names), fc.constantFrom(7, 20, 45, 500), (format, width) =>
      expectSame(["scan", "-format", `>${format}`, "-width", String(width)]),
    );
    await fc.assert(property, { numRuns: RUNS });
  }, 120_000);

  it("in fmttest's dump and trace", async () => {
    // One message a run: nmh's fmttest carries a component's flags over to the next.
    const property = fc.asyncProperty(programs(names), fc.constantFrom("1", "2", "4"), (format, message) =>
      expectSame(["fmttest", "-dump", "-trace", "-outsize", "200", "-format", `>${format}`, message]),
    );
    await fc.assert(property, { numRuns: RUNS });
  }, 120_000);

  it("in fmtdump", async () => {
    const property = fc.asyncProperty(programs(names), (format) =>
      expectSame(["fmtdump", "-format", `>${format}`]),
    );
    await fc.assert(property, { numRuns: RUNS });
  }, 120_000);

  it("for wide, combining and blank characters in fields", async () => {
    const letters = fc.constantFrom("a", "é", "日", "😀", "e\u0301", " ", "\t", "\u00a0", "\u3000", "\u200b");
    const text = fc.string({ unit: letters, maxLength: 12 });
    const widths = fc.integer({ min: 1, max: 12 });
    const property = fc.asyncProperty(
      fc.array(text, { minLength: 1 }),
      widths,
      widths,
      (texts, field, limit) => {
        const format = `%${field}{text}|%-0${field}{text}|%{text}|`;
        return expectSame(["fmttest", "-raw", "-outsize", String(limit * 3), "-format", format, ...texts]);
      },
    );
    await fc.assert(property, { numRuns: RUNS / 3 });
  }, 120_000);

  it("for folded address lists", async () => {
    const list = fc.string({
      unit: fc.constantFrom("a@b.c", "Name", "é", ",", ", ", " ", "a,\n\t"),
      maxLength: 20,
    });
    const property = fc.asyncProperty(
      fc.array(list, { minLength: 1 }),
      fc.integer({ min: 5, max: 30 }),
      (lists, width) =>
        expectSame([
          "fmttest",
          "-raw",
          "-format",
          `%(void(num ${width}))%(void{text})%(putaddr To: )`,
          ...lists,
        ]),
    );
    await fc.assert(property, { numRuns: RUNS / 3 });
  }, 120_000);
});
