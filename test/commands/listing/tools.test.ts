import { describe, expect, it } from "vitest";
import { runListing } from "../../format/in-process.ts";
import { Home, mail } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";
import { TerminalSession } from "../../support/terminal.ts";

const home = new Home().folder(
  "inbox",
  [mail(), `To: a@b.c\nX: 1\nTo: d@e.f\nX: 2\n\nText.\n`],
  "cur: 1\nunseen: 2\n",
);
const [first, second] = [1, 2].map((number) => home.path(`Mail/inbox/${number}`));

describeWith(["nmh"], "fmttest, fmtdump and mhl beside nmh", () => {
  const NUMBERS = "%(msg) %(cur) %(size) %(unseen) %(width) %(charleft)";
  const LIST = "%(lit)%(formataddr{text})%(putstr)";
  const named = home.write("named", "messagename:nocomponent\nTo:\n");
  const filtered = home.write("filtered", 'body:format,component=">",formatarg="%{x}",formatarg="a b"\n');
  // nmh's mhl fails with a broken pipe if its formatproc ends without reading the body.
  const formatproc = home.script("formatproc", 'echo "$@"; cat');

  it.each([
    ["fmttest", "1"],
    ["fmttest", "-dump"],
    ["fmttest", "-raw", "-trace", "-format", "%<{text}%4(strlen)%|z%>%(lit é)%(void{no})", "one", "two"],
    ["fmttest", "-address", "a@b, C D <e@f>", "bad<<", "team: g, h;"],
    ["fmttest", "-date", "2 Mar 20 14:10 EST", "junk"],
    ["fmttest", "-raw", "-format", NUMBERS, "x"],
    [
      "fmttest",
      "-raw",
      "-outsize",
      "30",
      "-msgnum",
      "4",
      "-msgcur",
      "1",
      "-msgsize",
      "9",
      "-unseen",
      "1",
      "-format",
      NUMBERS,
      "x",
    ],
    ["fmttest", "-width", "33", "-format", NUMBERS, "+inbox", "1"],
    ["fmttest", "-outsize", "max", "-format", "%(putlit{x})|%(putlit{to})%(void(addr{to}))|%{body}", "2"],
    ["fmttest", "--subject", "Mine", "--extra", "more", "-format", "%{subject} %{extra}", "1"],
    ["fmttest", "-file", "-format", "%(msg) %(size) %{from}", first],
    ["fmttest", "-raw", "-nodupaddrs", "-format", LIST, "a@b, test@example.org"],
    ["fmttest", "-raw", "-nodupaddrs", "-ccme", "-format", LIST, "a@b, test@example.org"],
    ["fmttest", "-raw", "x"],
    ["fmttest"],
    ["fmtdump"],
    ["fmtdump", "-format", "é%(lit \\t)"],
    ["mhl", "-form", named, "-folder", "+inbox", first, second],
    ["mhl", "-form", named, "missing"],
    ["mhl", "-form", filtered, "-fmtproc", formatproc, second],
    ["mhl", "-form", "/etc/nmh/mhl.format", "-width", "30", first],
    ["mhl", "-form", "/etc/nmh/mhl.forward", second],
    ["mhl", "-form", "/etc/nmh/mhl.reply", first],
  ])("%$: %s %s", async (...words) => {
    const { out, status } = home.nmh(words);
    expect(await runListing(home, words)).toMatchObject({ out, status });
  });
});

describe("fmttest", () => {
  it("adds an address once under -nodupaddrs, but concataddr adds it again", async () => {
    const format = "%(lit)%(formataddr{text})%(concataddr{text})%(putstr)";
    const { out, err } = await runListing(home, [
      "fmttest",
      "-raw",
      "-nodupaddrs",
      "-format",
      format,
      "a@b, A@B, bad<<",
    ]);
    expect(out).toBe("a@b, a@b, A@B\n");
    expect(err).toContain('bad address "bad<<"');
  });

  it("goes on past a file that it cannot open", async () => {
    const { out, err } = await runListing(home, [
      "fmttest",
      "-file",
      "-format",
      "%{subject}",
      "missing",
      first,
    ]);
    expect([out, err]).toEqual(["Budget review\n", expect.stringContaining("unable to open file missing")]);
  });
});

describe("mhl", () => {
  it("reads standard input, and lays it out with mhl.format", () => {
    expect(
      home.tmh(["mhl"], { input: mail().replaceAll("\n", "\r\n") }).out,
    ).toBe(`From:    Ana Lima <ana@example.org>
To:      test@example.org
Date:    Mon, 02 Mar 2020 14:10:00 +0000
Subject: Budget review

Hello.
`);
  });

  it("fails when the formatproc does", async () => {
    const form = home.write("failing", "body:format\n");
    expect(await runListing(home, ["mhl", "-form", form, "-fmtproc", "false", first])).toMatchObject({
      status: 1,
      err: "false exited with status 1\n",
    });
  });

  it("uses the pager on a terminal", async () => {
    const pager = home.script("pager", "sed 's/^/paged: /'; sleep 1");
    await new TerminalSession(home, ["mhl", "-moreproc", pager, first]).waitFor(
      "paged: Subject: Budget review",
    );
  });

  it("waits for Return after each page when there is no pager", async () => {
    const terminal = new TerminalSession(home, ["mhl", "-nomoreproc", "-length", "5", first]);
    await terminal.waitFor("Subject: Budget review");
    expect(terminal.shows("Hello.")).toBe(false);
    terminal.type("\r");
    await terminal.waitFor("Hello.");
  });
});
