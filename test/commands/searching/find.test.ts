import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Searcher } from "../../search/find/support.ts";
import { Home, mail } from "../../support/home.ts";
import { Session } from "../../support/session.ts";

const day = (date: number) => `${date} Mar 2020 12:00:00 +0000`;
const WITH_FILE = `--cut
Content-Type: text/html; charset=iso-8859-1
Content-Transfer-Encoding: quoted-printable

<style>hidden{}</style><p>Cr=E8me br<b>&ucirc;l</b>&eacute;e</p>
--cut
Content-Type: application/pdf
Content-Disposition: attachment; filename*=utf-8''Gr%C3%BC%C3%9Fe_2020.pdf
Content-Transfer-Encoding: base64

c2VjcmV0d29yZA==
--cut--
`;

function sampleHome() {
  const inbox = [
    mail({ Date: day(1), Received: "from relayhost" }, "A red\nkite flew.\n"),
    mail({
      Date: day(3),
      From: "=?utf-8?q?Anton=C3=ADn_Dvo=C5=99=C3=A1k?= <ad@music.example>",
      Subject: "Kite, red",
    }),
    mail({ Date: day(5), Subject: "Recipe", "Content-Type": "multipart/mixed; boundary=cut" }, WITH_FILE),
  ];
  const list = [
    mail(
      { Date: day(2), Subject: "旅行", Cc: "ravi@example.net", "List-Id": "<flyers.example>" },
      "明日は東京\n都に行きます。\n",
    ),
    mail({ Date: day(4), Subject: "C++ (part 2) \x1b[31m" }, "京都 and 東, +44 @home\n"),
  ];
  return new Home("Unseen-Sequence: new")
    .folder("inbox", inbox, "new: 2\nflagged: 1 3\n")
    .folder("lists/Old kites", list, "new: 1\n");
}

describe.each([
  ["the index", undefined],
  ["the files", "/dev/null/cache"],
])("from %s", (_source, cache) => {
  const home = sampleHome();
  home.env.XDG_CACHE_HOME = cache;
  const searcher = new Searcher(home);

  test.each([
    ["kite red", "i2 i1"],
    ['"red kite"', "i1"],
    ["DVORAK antonín", "i2"],
    ["creme brulee", "i3"],
    ["grusse", "i3"],
    ["hidden or secretword or relayhost or flyers", ""],
    ["kit", ""],
    ["kit* not subject:kite", "i1"],
    ["from:ad@music.example", "i2"],
    ["to:ravi", "l1"],
    ["from:ravi", ""],
    ["list:flyers", "l1"],
    ["東京都", "l1"],
    ["京都", "l2 l1"],
    ["旅", "l1"],
    ["is:unseen", "i2 l1"],
    ["is:Flagged has:attachment", "i3"],
    ["is:flagged or 旅行", "i3 l1 i1"],
    ["not in:+inbox", "l2 l1"],
    ["in:lists", ""],
    ['in:"lists/old kites" or in:nowhere', "l2 l1"],
    ["in:*kit* after:2020-03-02", "l2"],
    ["ana before:2020-03-04 after:2020-03-01", "l1"],
    ["c++ (part", "l2"],
    ["???", ""],
  ])("%s", async (words, expected) => {
    const places = await searcher.find(words);
    expect(places.map((place) => place[0] + place.at(-1)).join(" ")).toBe(expected);
  });
});

test("no text is a syntax error, and the index and the files agree on it", async () => {
  const [indexed, plain] = [new Searcher(sampleHome()), new Searcher(sampleHome())];
  plain.home.env.XDG_CACHE_HOME = "/dev/null/cache";
  const pieces = [
    ..."\"'*():^{}+-,\\%_?;\0  京é",
    ..."red kite AND NEAR not or from: in: is: text:".split(" "),
    " or ",
    " not ",
  ];
  const words = fc.oneof(
    fc.string({ unit: fc.constantFrom(...pieces), maxLength: 12 }),
    fc.string({ unit: "binary" }),
  );
  await fc.assert(
    fc.asyncProperty(words, async (text) => {
      expect(await indexed.find(text, 9)).toEqual(await plain.find(text, 9));
    }),
    { numRuns: 300 },
  );
  expect(indexed.warnings).toEqual([]);
});

describe("the command", () => {
  const home = sampleHome();
  const session = new Session(home);

  test("says where each message is, and shows no control from mail", async () => {
    expect((await session.must("find dvorak or part")).split("\n")).toEqual([
      expect.stringMatching(/^\+lists\/Old kites +2 +2020-03-04 +Ana Lima +C\+\+ \(part 2\) \[31m$/),
      "+inbox            2 N 2020-03-03  Antonín Dvořák     Kite, red",
      "",
    ]);
    expect(await session.must("find part")).not.toContain("\x1b");
  });

  test("takes a format, a limit and -paths", async () => {
    home.write("Mail/mine", "%{folder}:%(msg)%<(inseq flagged)*%>\n");
    expect(await session.must("find -form mine -limit 2 ana")).toBe("inbox:3*\nlists/Old kites:2\n");
    expect(await session.must("find -paths 'red kite'")).toBe(`${home.path("Mail/inbox/1")}\n`);
  });

  test("takes + for a folder only where there is one", async () => {
    expect(await session.must("find -format '%(msg)' +inbox ana")).toBe("3\n1\n");
    expect(await session.must("find -format '%(msg)' +44 @home -- -part")).toBe("2\n");
  });

  test.each([
    ["find walrus", "no messages match walrus"],
    ["find", "name the words to find"],
    ["find -limit -1 a", "bad argument -limit -1: expected 0 or more"],
  ])("%s fails", async (line, message) => {
    expect(await session.run(line)).toEqual({ out: "", err: expect.stringContaining(message), status: 1 });
  });

  test("leaves the context and the sequences alone", () => {
    expect(home.read("Mail/context")).toBe("Current-Folder: inbox\n");
    expect(home.read("Mail/inbox/.mh_sequences")).toBe("new: 2\nflagged: 1 3\n");
  });
});

describe("words from other search languages", () => {
  const messages = [
    mail({ Cc: "ravi@example.org" }, "A red kite\n"),
    mail({ To: "ravi@example.org" }, "A kite\n"),
  ];
  const find = (...words: string[]) =>
    new Home().folder("inbox", messages, "unseen: 2\n").tmh(["find", "-format", "%(msg)", ...words]);

  test.each([
    [["kite", "AND", "red"], "1\n"],
    [["kite AND red"], "1\n"],
    [["cc:ravi"], "1\n"],
    [["is:unread"], "2\n"],
    [[Array(200).fill("red").join(" or ")], "1\n"],
  ])("are understood: %#", (words, found) => {
    expect(find(...words).out).toBe(found);
  });

  test.each([
    ["size:10", "size: is no label"],
    ["has:pdf", "has:pdf is no label"],
    ["is:urgent", "no folder has a sequence urgent"],
    ["in:nowhere", "there is no folder nowhere"],
  ])("are named if they mean nothing: %s", (word, cause) => {
    expect(find(word)).toMatchObject({ status: 1, err: expect.stringContaining(cause) });
  });
});
