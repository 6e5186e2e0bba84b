import { existsSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { parseLine, quoteWord, textOf } from "../../../src/commands/prompt/syntax.ts";
import { numbered } from "../../support/folders.ts";
import { Home } from "../../support/home.ts";
import { ReaderSession, Session } from "../../support/session.ts";

function setUp() {
  const home = new Home("Inbox: inbox").folder("inbox", numbered([1, 2, 3]), "cur: 1\nunseen: 2-3\n");
  return { home, session: new Session(home) };
}

describe("words", () => {
  const wordsOf = (line: string) => parseLine(line).words.map(textOf);
  const awkward = fc.string({ unit: fc.constantFrom(..."ab é#'\"`\\|>\t\n") });

  it.each([
    [" a\tb  c ", ["a", "b", "c"]],
    [`a'b c'"d e" ''`, ["ab cd e", ""]],
    [String.raw`a\ b \> '\' "\"\\\."`, ["a b", ">", "\\", String.raw`"\\.`]],
    [`-format '%<a%|b%>' a#b`, ["-format", "%<a%|b%>", "a#b"]],
    ["a>b c|d e", ["a", "c"]],
    ["  # it's a comment", []],
  ])("of %j are %j", (line, words) => {
    expect(wordsOf(line)).toEqual(words);
  });

  it("come back from quoteWord as they were", () => {
    fc.assert(
      fc.property(fc.array(awkward), (words) => {
        const line = parseLine(words.map(quoteWord).join(" "));
        expect(line.words.map(textOf)).toEqual(words);
        expect(line.words.flatMap(({ segments }) => segments).filter(({ isCommand }) => isCommand)).toEqual(
          [],
        );
        expect([line.redirections, line.pipe, line.unclosed]).toEqual([[], undefined, undefined]);
      }),
    );
  });

  it("lie in order within any line", () => {
    fc.assert(
      fc.property(awkward, (line) => {
        const bounds = [0, ...parseLine(line).words.flatMap(({ start, end }) => [start, end]), line.length];
        expect(bounds).toEqual(bounds.toSorted((a, b) => a - b));
      }),
    );
  });
});

it.each([
  ["mark 'a", "unmatched '"],
  ["mark `a", "unmatched `"],
  ["mark >", "missing file after >"],
  ["mark | ", "missing command after |"],
  ["| cat", "missing command"],
  ["mark > a | cat", "output can go to only one place"],
  ["constructor", "constructor: unknown command; help lists them"],
  ["fli", "fli: ambiguous; it matches flist, flists"],
  ["refi -bad", "refile: -bad unknown"],
  ["mark > /no/such", "mark: unable to write /no/such: No such file or directory"],
  ["rmm `mark 9`", "rmm: mark: message 9 doesn't exist"],
  ["rmm `mhparam missing`", "rmm: `mhparam missing` failed"],
  ["rmm `new x | grep -v total; true`", "rmm: `new x | grep -v total; true` printed nothing"],
])("refuses %s", async (line, error) => {
  const { home, session } = setUp();
  expect(await session.run(line)).toEqual({ out: "", err: `${error}\n`, status: 1 });
  expect(home.numbers("inbox")).toEqual([1, 2, 3]);
});

it("writes and appends to a file, which a failed command leaves alone", async () => {
  const { home, session } = setUp();
  expect(await session.must("mhparam path > ~/'a b'", "mhparam >>~/a\\ b inbox")).toBe("");
  await session.run("mark 9 > ~/'a b'");
  expect(home.read("a b")).toBe("Mail\ninbox\n");
});

it("pipes to a shell command, and returns its status", async () => {
  const { session } = setUp();
  expect(await session.run("mark | tr a-z A-Z | tail -1; exit 3")).toEqual({
    out: "UNSEEN: 2-3\n",
    err: "",
    status: 3,
  });
});

it("takes a back-quoted command's output as words, and as nothing more", async () => {
  const { home, session } = setUp();
  expect(await session.must("mark -list +`mhparam inbox` `scan unseen -format '%(msg)'` -seq unseen")).toBe(
    "unseen: 2-3\n",
  );
  home.write("Mail/inbox/1", `Subject: >${home.path("made")}\n`);
  expect((await session.run("mark `scan 1 -width 300 -format '%{subject}'`")).err).toMatch(
    /bad message list >/,
  );
  expect(existsSync(home.path("made"))).toBe(false);
});

it("in the reader, redirects without moving the view, but still means the cursor by cur", async () => {
  const { home } = setUp();
  const reader = new ReaderSession(home, 3);
  await reader.must("folder +drafts > ~/out", "rmm `scan cur -format '%(msg)'`");
  expect([home.read("out"), reader.place]).toEqual(["drafts  has no messages.\n", "inbox 3"]);
  expect([home.numbers("inbox"), home.read("Mail/context")]).toEqual([[1, 2], "Current-Folder: inbox\n"]);
  expect(await reader.must("mark | printf '\\033[2J'")).toBe("?[2J");
});

it("help lists every command, and explains one", async () => {
  const { session } = setUp();
  expect(await session.must("help")).toMatch(/^ {2}burst +Split.*^ {2}undo +Take back/ms);
  expect(await session.must("help refi")).toBe(await session.must("refile -help"));
});
