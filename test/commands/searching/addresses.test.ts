import { existsSync, rmSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { completeAddress } from "../../../src/compose/addresses/completion.ts";
import { runningUpdate } from "../../../src/search/find/background.ts";
import { Home, mail } from "../../support/home.ts";
import { Session } from "../../support/session.ts";

const ago = (days: number) => new Date(Date.now() - days * 86_400_000).toUTCString();
const sent = (To: string, days: number) => mail({ From: "test@example.org", To, Date: ago(days) });
const received = (From: string, days = 1) => mail({ From, Date: ago(days) });

function sampleHome(profile = "") {
  const home = new Home(`Aliasfile: aliases\n${profile}`);
  home.write(
    "Mail/aliases",
    "band: Zed <zed@example.org>, yan@example.org\nboss: Anja Boss <ab@example.org>\n",
  );
  home.folder("outbox", [
    sent("Anton Old <anton@example.org>", 900),
    sent("ANTON@example.org", 901),
    sent("annie@example.org", 2),
    sent("andy@example.org, ab@example.org", 3),
    sent("andy@example.org", 4),
  ]);
  return home.folder("inbox", [
    ...[1, 2, 3, 4].map(() => received("Announcements <news@example.com>")),
    received("=?utf-8?q?=C3=85ngstr=C3=B6m=2C_K=2E?= <k@example.se>"),
    received("andy@example.org (Andy Wu)"),
    received("Joan <joan@example.org>"),
  ]);
}

async function lines(home: Home, text: string) {
  return (await new Session(home).must(`addresses ${text}`)).trimEnd().split("\n");
}

describe.each([
  ["the index", undefined],
  ["the files", "/dev/null/cache"],
])("from %s", (_source, cache) => {
  const home = sampleHome();
  home.env.XDG_CACHE_HOME = cache;

  test("aliases, then people written to by how often and how lately, then others", async () => {
    expect(await lines(home, "an")).toEqual([
      "Anja Boss <ab@example.org>",
      "Andy Wu <andy@example.org>",
      "annie@example.org",
      "Anton Old <anton@example.org>",
      "Announcements <news@example.com>",
      '"Ångström, K." <k@example.se>',
    ]);
  });

  test.each([
    ["ban", ["Zed <zed@example.org>", "yan@example.org"]],
    ["wu AND", ["Andy Wu <andy@example.org>"]],
    ["k@example.s", ['"Ångström, K." <k@example.se>']],
  ])("%s", async (text, expected) => {
    expect(await lines(home, text)).toEqual(expected);
  });

  test("someone whose mail is gone is no longer offered", async () => {
    expect(await lines(home, "joan")).toEqual(["Joan <joan@example.org>"]);
    rmSync(home.path("Mail/inbox/7"));
    expect(await new Session(home).run("addresses joan")).toMatchObject({ out: "", status: 1 });
  });
});

test("a name from mail cannot add a recipient, a line or a control", async () => {
  const name = Buffer.from('Eve" <x@evil.example>,\nBcc: \x1b[2J\\').toString("base64");
  const home = new Home().folder("inbox", [received(`=?utf-8?b?${name}?= <eve@example.org>`)]);
  expect(await lines(home, "eve")).toEqual(['"Eve\\" <x@evil.example>, Bcc: ?[2J\\\\" <eve@example.org>']);
});

test("a broken alias file is named, and hides nobody else", async () => {
  const home = sampleHome();
  home.write("Mail/aliases", "nonsense\n");
  const { out, err } = await new Session(home).run("addresses joan");
  expect([out, err]).toEqual(["Joan <joan@example.org>\n", expect.stringContaining("aliases:1: expected")]);
});

describe("Address-Command", () => {
  const BOOK = `printf %s "$1" > "$HOME/asked"
printf 'Searching... 2 found\\r\\nbook@example.org\\tAnn, Book\\thome\\r\\nannie@example.org\\tAnnie Hall\\n'`;

  test("its people follow those written to", async () => {
    const home = sampleHome("Address-Command: ~/book");
    home.script("book", BOOK);
    expect(await lines(home, "ann")).toEqual([
      "Annie Hall <annie@example.org>",
      '"Ann, Book" <book@example.org>',
      "Announcements <news@example.com>",
    ]);
  });

  test.each(["", "%s", "'%s'", '"%s"'])("the text stays one word of text with %j", async (escaped) => {
    const home = sampleHome(`Address-Command: ~/book ${escaped}`);
    home.script("book", BOOK);
    const text = `o'hara $(touch ${home.path("ran")}) *`;
    await completeAddress(new Session(home).context, text);
    expect([home.read("asked"), existsSync(home.path("ran"))]).toEqual([text, false]);
  });

  test("its colours, odd spaces and line ends make no difference", async () => {
    const home = new Home("Address-Command: cat ~/book #%s");
    home.write("book", "\ufeff\r\x1b[32mz@example.org\x1b[0m\tZoë\u00a0K \ry@example.org");
    expect(await lines(home, "z")).toEqual(["Zoë K <z@example.org>", "y@example.org"]);
  });

  test("one that fails is named", async () => {
    const { out, err } = await new Session(sampleHome("Address-Command: no-such-book")).run("addresses joan");
    expect([out, err]).toEqual(["Joan <joan@example.org>\n", expect.stringContaining("no-such-book")]);
  });
});

describe("completion", () => {
  test.each([
    ["joa", 0],
    ['"Lima, Ana" <a@b.example>,  joa', 28],
    [" joa", 1],
  ])("takes the last address of %j", async (text, start) => {
    const { context } = new Session(sampleHome());
    expect(await completeAddress(context, text)).toEqual({ start, candidates: ["Joan <joan@example.org>"] });
  });

  test("offers an alias for several people by its name, before its members", async () => {
    const { candidates } = await completeAddress(new Session(sampleHome()).context, "ban");
    expect(candidates).toEqual(["band", "Zed <zed@example.org>", "yan@example.org"]);
  });

  test("leaves a large build to the background", async () => {
    const home = sampleHome().folder("big", [mail({}, "word ".repeat(500_000))]);
    const { context } = new Session(home);
    expect((await completeAddress(context, "an")).candidates).toEqual(["Anja Boss <ab@example.org>"]);
    expect(await runningUpdate(context.store)).toBeUndefined();
    expect((await completeAddress(context, "an")).candidates).toHaveLength(7);
  });
});
