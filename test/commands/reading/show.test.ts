import { describe, expect, it } from "vitest";
import { Home, mail } from "../../support/home.ts";
import { attachment, multipart, part } from "../../support/mime.ts";
import { TerminalSession } from "../../support/terminal.ts";

const RICH = part("text/html", '<p>Rich <a href="http://a.example/">link</a>');
const MIME = `Subject: Parts\n${multipart(
  "mixed",
  multipart("alternative", part("text/plain", "Plain"), RICH),
  attachment("budget.pdf", "PDF"),
  attachment("notes.txt", "Notes", "text/plain"),
)}`;
const HARMFUL = "Subject: =?utf-8?q?a=1B]0;x=07?=\n\nb\x1b[2J\u009b\u202ec\n";

function homeWith(profile = "") {
  return new Home(profile).folder("inbox", [mail(), MIME, HARMFUL], "cur: 1\nunseen: 1-3\n");
}

describe("show, next and prev", () => {
  it("show a message, make it current and mark it seen", () => {
    const home = homeWith();
    expect(home.tmh(["show"]).out).toMatch(/^\(Message inbox:1\)\nFrom: +Ana Lima.*\n\nHello.\n$/s);
    expect(home.tmh(["next"]).out).toBe(`[ Message inbox:2 ]
Subject: Parts

Plain

[2] budget.pdf  application/pdf  3B
[3] notes.txt  text/plain  5B
`);
    expect(home.read("Mail/inbox/.mh_sequences")).toBe("cur: 2\nunseen: 3\n");
    expect(home.tmh(["prev", "-noheader"]).out).toMatch(/^From:/);
    expect(home.tmh(["prev"])).toMatchObject({ status: 1, err: "prev: no prev message\n" });
  });

  it("print no control characters, but give a pipe the exact source when asked", async () => {
    const home = homeWith();
    const { out } = home.tmh(["show", "1", "3"]);
    expect(out).toMatch(/^>>> inbox:1\n.*\n>>> inbox:3\n.*\nb\?\[2J\?c\n$/s);
    expect(out).not.toMatch(/[\x07\x1b]/);
    expect(home.tmh(["show", "3", "-noshowproc"]).out).toBe(HARMFUL);
    const terminal = new TerminalSession(home, ["show", "3", "-noshowproc"]);
    await terminal.exited;
    expect(terminal.text()).toContain("b?[2J?c");
  });

  it("use the user's mhl.format, and its formatproc", () => {
    const home = homeWith("formatproc: tr a-z A-Z");
    home.write("Mail/mhl.format", 'Subject:compress\nbody:component="| ",format\n');
    expect(home.tmh(["show", "-noheader"]).out).toBe("Subject: Budget review\n| HELLO.\n");
  });

  it("take their defaults from the profile's mhl line, unless told otherwise", () => {
    const home = new Home("mhl: -nobell -form mine -width 20").folder("inbox", [mail({}, "word ".repeat(6))]);
    home.write("Mail/mine", "body:nocomponent\n");
    expect(home.tmh(["show", "1", "-noheader"]).out).toMatch(/^word word word word\nword word ?\n$/);
    expect(home.tmh(["show", "1", "-noheader", "-width", "50"]).out).toMatch(/^(word ?){6}\n$/);
  });

  it("hand over to showproc and showmimeproc", () => {
    const home = homeWith("showproc: echo plain\nshowmimeproc: echo mime");
    expect(home.tmh(["show", "1", "-width", "9"]).out).toBe("plain -width 9 1\n");
    expect(home.tmh(["show", "1-2"]).out).toBe("mime 1 2\n");
    expect(home.tmh(["show", "2", "-nocheckmime", "-showproc", "cat"]).out).toBe(
      `(Message inbox:2)\n${MIME}`,
    );
    expect(home.tmh(["show", "1", "-unheard-of"]).out).toBe("plain -unheard-of 1\n");
  });

  it("wrap and page on a terminal only", async () => {
    const home = new Home().folder("inbox", [mail({}, `> ${"word ".repeat(9)}end\n`)]);
    const env = { PAGER: "sed s/^/paged:/" };
    expect(home.tmh(["show", "1"], { env }).out).toContain(`\n> ${"word ".repeat(9)}end\n`);
    const terminal = new TerminalSession(home, ["show", "1", "-width", "32"], { env });
    await terminal.exited;
    expect(terminal.text()).toContain("paged:> word word word word word word\npaged:> word word word end");
  });

  it("go on past a message that cannot be read", () => {
    const home = homeWith();
    home.run("ln", ["-sf", "nowhere", "Mail/inbox/2"]);
    const { out, err, status } = home.tmh(["show", "1-3"]);
    expect(out).toContain(">>> inbox:3");
    expect([status, err]).toEqual([1, `show: ${home.path("Mail/inbox/2")}: No such file or directory\n`]);
  });
});

describe("mhshow", () => {
  const body = (home: Home, ...words: string[]) =>
    home.tmh(["mhshow", "2", "-noheader", "-form", "mhl.null", ...words]).out;

  it("shows the parts that are asked for", () => {
    const home = homeWith();
    const rich = "Rich link[1]\n\nLinks:\n[1] http://a.example/\n";
    expect(body(home, "-part", "1.1")).toBe(rich);
    expect(body(home, "-type", "text/html")).toBe(rich);
    expect(body(home, "-prefer", "text/html")).toMatch(/^Rich link/);
    expect(body(home, "-part", "1")).toBe("Plain\n");
    expect(body(home, "-part", "3")).toBe("[3] notes.txt  text/plain  5B\nNotes\n");
    expect(home.tmh(["mhshow", "2", "-part", "9"]).err).toBe("mhshow: message 2 has no such part\n");
  });

  it("converts text with the profile's entry, and makes the result safe", () => {
    const home = homeWith("mhshow-show-text/html: %lprintf '\\033'; tr a-z A-Z");
    expect(body(home, "-part", "1.1")).toMatch(/^\[1.1\] text\/html.*\n\?<P>RICH/);
  });

  it("takes formats for its markers", () => {
    const home = homeWith();
    home.write("Mail/mark", "<%{part} %{cdispo-filename} %(size)%<(unseen) hidden%>>");
    home.write("Mail/title", "%{folder}/%(msg) %{subject}");
    expect(body(home, "-markform", "mark", "-header", "-headerform", "title")).toBe(
      "inbox/2 Parts\n<1.2  5>\nPlain\n\n<2 budget.pdf 3 hidden>\n<3 notes.txt 5 hidden>\n",
    );
  });

  it("reads standard input, and shows an invitation in the user's zone", () => {
    const input = part("text/calendar", "BEGIN:VCALENDAR\nBEGIN:VEVENT\nDTSTART:20260302T230000Z\n");
    const { out } = new Home().tmh(["mhshow", "-file", "-"], { input, env: { TZ: "Asia/Tokyo" } });
    expect(out).toContain("Tue, 3 Mar 2026 08:00 (local time, +0900)");
  });
});

it.each(["show", "mhshow", "mhshow -part 1", "mhstore -outfile -", "mhstore -outfile - -type text/plain"])(
  "leaves a uuencoded file in its text when %s writes to a pipe",
  (line) => {
    const block = `begin 644 a.bin\nM${"04%!".repeat(15)}\n':&5L;&\\@(   \n\`\nend\n`;
    const body = `--b\n\nSee:\n${block}Bye\n--b--\n`;
    const home = new Home().folder("inbox", [
      mail({}, `See:\n${block}Bye\n`),
      mail({ "Content-Type": "multipart/mixed; boundary=b" }, body),
    ]);
    const number = line.includes("-part") ? "2" : "1";
    expect(home.tmh([...line.split(" "), number]).out).toContain(`See:\n${block}Bye`);
  },
);

it("shows ISO-2022-KR", () => {
  const home = new Home().folder("inbox", [
    mail({ "Content-Type": "text/plain; charset=ISO-2022-KR" }, "\x1b$)C\x0eGQ 1[\x0f ok\n"),
  ]);
  expect(home.tmh(["show", "1"]).out).toContain("한 글 ok");
});
