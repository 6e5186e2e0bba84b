import { spawnSync } from "node:child_process";
import { readdirSync, symlinkSync, utimesSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { installedFormats } from "../../../src/ui/workbench/format-buffer.ts";
import { runListing } from "../../format/in-process.ts";
import { Home, mail, TMH } from "../../support/home.ts";
import { describeWith } from "../../support/packages.ts";

const MESSAGES = {
  1: mail(),
  2: mail({ From: "test@example.org", To: "Ravi Menon <ravi@example.org>", Replied: "yes" }, "Thanks.\n"),
  5: mail({ Subject: "=?utf-8?b?5pel5pys6Kqe?= 😀", Date: undefined }, "word ".repeat(3000)),
  12345: mail({ From: "joe@example.org (Joe)", Date: "junk" }, ""),
};

function homeWithMail(profile = "") {
  const home = new Home(profile).folder("inbox", MESSAGES, "cur: 2\nunseen: 5\nflagged: 1\n");
  utimesSync(home.path("Mail/inbox/5"), 1e9, 1e9);
  return home;
}

describe("scan", () => {
  const home = homeWithMail();

  it("lists a folder in the default format", () => {
    expect(
      home.tmh(["scan", "-width", "56"]).out,
    ).toBe(`   1  03/02 Ana Lima           Budget review<<Hello. >>
   2+-03/02 To:Ravi Menon      Budget review<<Thanks. >>
   5  09/09*Ana Lima           日本語 😀<<word word word
?345  01/00 Joe                Budget review
`);
  });

  it("takes -form =string, -reverse, -header and -clear", async () => {
    const { out } = await runListing(home, [
      "scan",
      "-form",
      "=%(msg) %{folder}",
      "-rev",
      "-header",
      "-clear",
      "1-2",
    ]);
    expect(out).toMatch(/^FOLDER inbox\t\w{3}, \d\d \w{3} \d{4} [\d:]{8} \+0000\n2 inbox\n1 inbox\n\f$/);
  });

  it("makes the folder current and sets the previous sequence", () => {
    const other = new Home("Previous-Sequence: pseq").folder("other", [mail(), mail()]);
    other.tmh(["scan", "+other", "last"]);
    expect(other.read("Mail/context")).toContain("Current-Folder: other");
    expect(other.read("Mail/other/.mh_sequences")).toBe("pseq: 2\n");
  });

  it("gives each bad message a row and a warning, and goes on", async () => {
    const broken = new Home().folder("inbox", { 1: "", 2: Buffer.from([0x7f, 0, 1, 2]), 5: mail() });
    symlinkSync("3", broken.path("Mail/inbox/3"));
    symlinkSync("nowhere", broken.path("Mail/inbox/4"));
    const { out, err } = await runListing(broken, [
      "scan",
      "-format",
      "%(msg) %{subject}%(preview)%(void(size))",
    ]);
    expect(out.split("\n")).toEqual([
      "1 (empty)",
      "2 (binary data, not mail)",
      expect.stringMatching(/^3 \(unreadable: .*symbolic links.*\)$/),
      "4 (no longer there)",
      "5 Budget reviewHello.",
      "",
    ]);
    expect(err.match(/^message \d/gm)).toHaveLength(4);
  });

  it("has our own functions", async () => {
    const parts = [
      "--b\nContent-Transfer-Encoding: quoted-printable\n\n> quoted\nCaf=C3=A9 at ten\n",
      "--b\nContent-Type: application/pdf\nContent-Disposition: attachment; filename=a.pdf\n\n%PDF\n--b--\n",
    ];
    const message = mail({ "Content-Type": "multipart/mixed; boundary=b" }, parts.join(""));
    const mime = new Home().folder("inbox", [message, mail()], "todo: 1\n");
    const format =
      "%(inseq todo) %(attachments) %(preview)%(thread)%(zputlit(fgcolor 208))%(zputlit(dim))%(zputlit(italic))";
    const escapes = "\x1b[38;5;208m\x1b[2m\x1b[3m";
    expect((await runListing(mime, ["scan", "-format", format])).out).toBe(
      `1 1 Café at ten${escapes}\n0 0 Hello.${escapes}\n`,
    );
  });

  it("lists an mbox, from a file or from standard input", () => {
    const mbox = ["one", "two"]
      .map((Subject) => `From a@b Mon Mar  2 14:10:00 2020\n${mail({ Subject })}\n`)
      .join("");
    const words = ["scan", "-format", "%(msg) %{subject}", "-file"];
    expect(home.tmh([...words, home.write("box", mbox)]).out).toBe("1 one\n2 two\n");
    expect(home.tmh([...words, "-"], { input: mbox }).out).toBe("1 one\n2 two\n");
    expect(readdirSync(home.dir).filter((name) => name.startsWith("tmh-"))).toEqual([]);
  });

  it("reads a format file however it was saved", async () => {
    const source = "%; é\n%(msg)\\\n é %{subject}\n";
    const saved = [
      source.replaceAll("\n", "\r\n"),
      `\ufeff${source}`,
      Buffer.from(source, "latin1"),
      Buffer.from(`\ufeff${source}`, "utf16le"),
    ];
    for (const content of saved) {
      home.write("Mail/saved", content);
      expect((await runListing(home, ["scan", "-form", "saved", "1"])).out).toBe("1 é Budget review\n");
    }
  });

  it("names the file and place of a broken format", () => {
    const path = home.write("Mail/broken", "%(msg)\n%(subjct)\n");
    expect(home.tmh(["scan", "-form", "broken"])).toMatchObject({
      status: 1,
      out: "",
      err: expect.stringContaining(`scan: ${path}:2:3: `),
    });
  });

  it("limits the reader's list, and changes its format only when one is typed", async () => {
    const reader = homeWithMail("scan: -form scan.clock");
    const calls = [];
    const view = {
      selection: { size: 0 },
      assertUnchanged() {},
      limit: (numbers, description) => calls.push([numbers?.toString(), description]),
      setListFormat: (choice) => calls.push(choice),
    };
    const inReader = { view, openFolder: reader.store().folder("+inbox") };
    await runListing(reader, ["scan", "unseen", "1"], inReader);
    await runListing(reader, ["scan", "-form", "scan.color"], inReader);
    expect(calls).toEqual([["1 5", "unseen 1"], { form: "scan.color" }, [undefined, ""]]);
  });
});

describe("our formats", () => {
  const home = homeWithMail();
  home.env.TERM = "dumb";

  it("scan.tmh keeps its columns straight, and adapts the date", async () => {
    const ago = (days: number) => new Date(Date.now() - days * 86_400_000).toUTCString();
    home.folder("recent", [mail({ Date: ago(0.01) }), mail({ Date: ago(30) })]);
    expect(
      (await runListing(home, ["scan", "-form", "scan.tmh", "-width", "80", "+inbox"])).out.split("\n"),
    ).toEqual([
      "    1 *   Mar 2020 Ana Lima           Budget review - Hello.",
      "    2 -   Mar 2020 To: Ravi Menon     Budget review - Thanks.",
      "    5 N   Sep 2001 Ana Lima           日本語 😀 - word word word word word word ",
      "12345     ?        Joe                Budget review",
      "",
    ]);
    const { out } = await runListing(home, ["scan", "-form", "scan.tmh", "+recent"]);
    expect(out).toMatch(/^ {3}1 {5}\d\d:\d\d {4}Ana.*\n {3}2 {5}[A-Z][a-z]{2} \d\d {3}Ana/);
  });

  it.each([
    [{ total: "1", unseen: "0", selected: "0" }, " +inbox  1 message\n"],
    [
      {
        total: "12",
        unseen: "3",
        selected: "2",
        shown: "5",
        limit: "-from ana",
        order: "threads",
        readonly: "1",
      },
      " +inbox  5 of 12 messages, 3 unseen, 2 selected  [-from ana]  threads  read-only\n",
    ],
    [{ total: "0", packed: "1" }, " inbox  0 messages\n"],
  ])("status.tmh shows only what applies: %j", async (components, line) => {
    const given = Object.entries({ folder: "inbox", ...components }).flatMap(([name, value]) => [
      `--${name}`,
      value,
    ]);
    expect((await runListing(home, ["fmttest", "-raw", "-form", "status.tmh", ...given, ""])).out).toBe(line);
  });

  it("are listed with the user's own, which come first, and each shows the subject", async () => {
    const path = home.write("Mail/scan.compact", "mine %{subject}");
    home.write("Mail/scan.compact~", "");
    const formats = installedFormats(home.store());
    const names = formats.map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(["scan.clock", "scan.time", "scan.tmh"]));
    expect(names.filter((name) => name.startsWith("scan.compact"))).toEqual(["scan.compact"]);
    expect(formats).toContainEqual({ name: "scan.compact", path });
    for (const { name } of formats)
      expect((await runListing(home, ["scan", "-form", name, "+inbox", "1"])).out).toContain("Budget review");
  });
});

describeWith(["ncurses-term"], "scan on an eight-bit terminal", () => {
  it("writes its escapes as single bytes, and mail as UTF-8", () => {
    const home = new Home().folder("inbox", [mail({ Subject: "é\u009b" })]);
    const env = { ...home.env, TERM: "xterm-8bit" };
    const { stdout } = spawnSync(TMH, ["scan", "-format", "%(zputlit(bold))%(putlit{subject})"], { env });
    expect(stdout.toString("latin1")).toBe("\x9b1m \xc3\xa9 \n");
  });
});

describeWith(["nmh"], "scan beside nmh", () => {
  const home = homeWithMail();
  const stock = readdirSync("/etc/nmh").filter((name) => name.startsWith("scan."));

  it("gives the same bytes for the default and for each stock format", async () => {
    for (const form of [[], ...stock.map((name) => ["-form", `/etc/nmh/${name}`])]) {
      const words = ["scan", "-width", "70", ...form];
      expect((await runListing(home, words)).out, words.join(" ")).toBe(home.nmh(words).out);
    }
  });

  it("holds as much of the body", async () => {
    const words = ["scan", "-format", "%(void{body})%(strlen) %(charleft)"];
    expect((await runListing(home, words)).out).toBe(home.nmh(words).out);
  });
});

it("lists a pipe or a device that -file names", () => {
  const home = new Home().folder("inbox", [mail()]);
  const script = `"$0" scan -file /dev/null && "$0" scan -format '%{subject}' -file <(cat Mail/inbox/1)`;
  expect(home.run("bash", ["-c", script, TMH])).toEqual({ out: "Budget review\n", err: "", status: 0 });
});

it("keeps no more than 30 combining marks on one letter", async () => {
  const home = new Home().folder("inbox", [mail({ Subject: `e${"\u0301".repeat(100_000)} end` })]);
  const { out } = await runListing(home, ["scan", "-format", "%{subject}"]);
  expect(out).toBe(`e${"\u0301".repeat(30)} end\n`);
});
