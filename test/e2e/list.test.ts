import { symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Home, mail } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import { homeWithTopics, KEY, mouse, ReaderTerminal, topics } from "../support/reader.ts";

const STYLED = [
  "%(msg) %(zputlit(bold))bold%(zputlit(resetterm)) %(zputlit(underline))under%(zputlit(resetterm))",
  " %(zputlit(standout))stand%(zputlit(resetterm)) %(zputlit(dim))faint%(zputlit(resetterm))",
  " %<(hascolor)%(zputlit(fgcolor red))%(zputlit(bgcolor blue))colour%|mono%>%(zputlit(resetterm))",
  " %(zputlit(lit \x1b[38;5;208m))orange%(zputlit(resetterm)) plain %(zputlit(bold))open",
].join("");

describeWith(["ncurses-term"], "a format's attributes", () => {
  it.each(["xterm-256color", "tmux-256color", "alacritty", "xterm-direct", "vt100"])(
    "show under %s",
    async (TERM) => {
      const reader = await ReaderTerminal.open(homeWithTopics(3, "cur: 3\n"), ["-format", STYLED], {
        env: { TERM },
      });
      const cell = (text: string) => reader.find(text).cell;
      expect(cell("bold").isBold()).toBeTruthy();
      expect(cell("under").isUnderline()).toBeTruthy();
      expect(cell("stand").isInverse()).toBeTruthy();
      expect(cell("plain").isAttributeDefault()).toBe(true);
      expect(cell("open").isBold()).toBeTruthy();
      expect(cell("2 bold").isAttributeDefault()).toBe(true);
      if (TERM === "vt100") {
        expect(cell("mono").isAttributeDefault()).toBe(true);
        expect(cell("orange").isAttributeDefault()).toBe(true);
      } else {
        expect(cell("faint").isDim()).toBeTruthy();
        expect([cell("colour").getFgColor(), cell("colour").getBgColor()]).toEqual([1, 4]);
        expect(cell("orange").getFgColor()).toBe(208);
      }
    },
  );
});

describeWith(["nmh"], "nmh's stock formats", () => {
  it.each(["scan.curses", "scan.highlighted"])("%s looks as it does in a shell", async (name) => {
    const home = homeWithTopics(3, "cur: 3\nunseen: 2\n");
    const words = ["-form", `/etc/nmh/${name}`];
    const shell = new ReaderTerminal(home, [...words, "-width", "79"], { program: "/usr/bin/mh/scan" });
    await shell.exited;
    const reader = await ReaderTerminal.open(home, words);
    const looks = (session: ReaderTerminal, row: number, left: number) =>
      Array.from({ length: 60 }, (_, column) => {
        const cell = session.screen.buffer.active.getLine(row)?.getCell(left + column);
        return [
          cell?.getChars() || " ",
          cell?.getFgColor(),
          cell?.isBold(),
          cell?.isInverse(),
          cell?.isUnderline(),
        ];
      });
    expect(shell.lines()[1]).toContain("Topic 2.");
    expect([looks(reader, 1, 1), looks(reader, 2, 1)]).toEqual([looks(shell, 0, 0), looks(shell, 1, 0)]);
  });
});

describe("the list", () => {
  it("keeps its columns straight past wide characters, emoji and combining marks", async () => {
    const names = ["Plain", "田中 美咲", "😀 ✅ Bot", "Zoe\u0308 K", "田".repeat(30)];
    const messages = names.map((name, index) =>
      mail({ From: `${name} <a@example.org>`, Subject: `Topic ${index}` }),
    );
    const reader = await ReaderTerminal.open(new Home().folder("inbox", messages));
    const columns = names.map((_, index) => reader.find(`Topic ${index}`).column);
    expect(new Set(columns).size).toBe(1);
  });

  it("has no colour under NO_COLOR, and only ASCII in the C locale", async () => {
    const home = new Home().folder("inbox", [mail({ Subject: "Grüße 田" })], "unseen: 1\n");
    const reader = await ReaderTerminal.open(home, [], { columns: 120, env: { NO_COLOR: "1", LC_ALL: "C" } });
    expect(reader.text()).toContain("Gru?e ??");
    expect(reader.find("Gru").cell.isBold()).toBeTruthy();
    expect(reader.output).not.toMatch(/[^\x00-\x7f]|\x1b\[(3|4|9)[0-8][;m]/);
  });

  it.each([
    ["cur", "cur: 2\nunseen: 4\n", [], "Topic 2."],
    ["the first unseen", "unseen: 3-4\n", [], "Topic 3."],
    ["the last", "", [], "Topic 5."],
    ["the message named", "cur: 2\n", ["+inbox", "4"], "Topic 4."],
  ])("starts on %s", async (_title, sequences, words, expected) => {
    const reader = await ReaderTerminal.open(homeWithTopics(5, sequences), words);
    expect(reader.cursorLine()).toContain(expected);
  });

  it("moves by key, number, click and wheel", async () => {
    const reader = await ReaderTerminal.open(homeWithTopics(200));
    await reader.moveTo(`jj${KEY.down}k`, "Topic 3.");
    await reader.moveTo("G", "Topic 200.");
    await reader.moveTo(KEY.pageUp, "Topic 179.");
    await reader.moveTo(KEY.home, "Topic 1.");
    await reader.moveTo(mouse(0, 5, 30), "Topic 5.");
    await reader.moveTo(mouse(65, 5, 30).repeat(2), "Topic 11.");
    await reader.moveTo("123\r", "Topic 123.");
    await reader.press("999\r", "message 999 doesn't exist");
  });

  it("scrolls what is under the pointer, opening no other message, and opens the help on a click", async () => {
    const home = homeWithTopics(40, "cur: 1\nunseen: 2-40\n");
    home.write(
      "Mail/inbox/1",
      mail({ Subject: "Long" }, Array.from({ length: 60 }, (_, line) => `line ${line}.\n`).join("")),
    );
    const reader = await ReaderTerminal.open(home, ["-layout", "split"]);
    await reader.press("\r", "Subject: Long");
    await reader.press(mouse(65, 3, 30).repeat(2), "Topic 13.");
    expect(reader.text()).toContain("Subject: Long");
    await reader.press(mouse(65, 18, 30).repeat(4), "line 20.");
    expect([reader.lines()[1], home.read("Mail/inbox/.mh_sequences")]).toEqual([
      expect.stringContaining("Topic 7."),
      "cur: 1\nunseen: 2-40\n",
    ]);
    await reader.press(mouse(0, 0, 76), "down a line");
  });

  it("shows both indicators of a flagged unseen message, and where a folder's name is cut", async () => {
    const home = homeWithTopics(1, "unseen: 1\nflagged: 1\n").folder("a-name-too-long-for-the-pane", []);
    const reader = await ReaderTerminal.open(home, [], { columns: 100 });
    await reader.waitFor(" a-name-too-lo… │");
    expect(reader.cursorLine()).toContain("1 N*");
  });

  it("writes only two rows when the cursor moves", async () => {
    const reader = await ReaderTerminal.open(homeWithTopics(20));
    await reader.moveTo("j", "Topic 2.");
    reader.output = "";
    await reader.moveTo("j", "Topic 3.");
    expect(reader.output.match(/Topic \d+/g)).toEqual(["Topic 2", "Topic 3"]);
  });

  it("shows folders with their counts from 100 columns, and follows a resize", async () => {
    const home = homeWithTopics(3).folder("lists/nmh", topics(12), "unseen: 1-12\n");
    const reader = await ReaderTerminal.open(home);
    expect(reader.text()).not.toContain("nmh");
    reader.resize(100, 30);
    await reader.waitFor(/ nmh +12 │/);
    await reader.press(mouse(0, reader.find("nmh").row, 3), "+lists/nmh  12 messages, 12 unseen");
    expect(home.read("Mail/context")).toContain("Current-Folder: lists/nmh");
    reader.resize(3, 2);
    await reader.waitUntilGone("Topic");
    reader.resize(80, 24);
    await reader.waitForCursor("Topic 1.");
  });

  it("takes its format from the tmh: line, else from the scan: line", async () => {
    const ofScan = "scan: -format scan%(msg)\n";
    expect((await ReaderTerminal.open(homeWithTopics(1, "", ofScan))).cursorLine()).toBe(" scan1");
    const both = `${ofScan}tmh: -format reader%(msg)\n`;
    expect((await ReaderTerminal.open(homeWithTopics(1, "", both))).cursorLine()).toBe(" reader1");
  });

  it("falls back from a broken format, and says why", async () => {
    const home = homeWithTopics(1, "", "scan: -form mine\n");
    home.write("Mail/mine", "%(msg)\\\n%(frendly{from})\n");
    const reader = await ReaderTerminal.open(home);
    expect(reader.cursorLine()).toContain("Topic 1.");
    expect(reader.text().replace(/\s+/g, " ")).toMatch(/mine:2:\d+: unknown function "frendly"/);
  });

  it("gives a bad message its own row and notice", async () => {
    const home = new Home().folder("inbox", { 1: "", 2: Buffer.from([0, 1, 2, 255]), 4: mail() }, "cur: 3\n");
    symlinkSync("/nonexistent", home.path("Mail/inbox/3"));
    const reader = await ReaderTerminal.open(home, ["3"]);
    expect(reader.text()).toMatch(/\(empty\).*\n.*\(binary data.*\n.*\(no longer there\).*\n.*Budget review/);
    await reader.press("\r", "No such file or directory");
    await reader.press("j\r", "Subject: Budget review");
  });
});
