import { describe, expect, it } from "vitest";
import { Home, mail } from "../support/home.ts";
import { homeWithTopics, ReaderTerminal } from "../support/reader.ts";

function cellAt(reader: ReaderTerminal, row: number, column: number) {
  const { active } = reader.screen.buffer;
  return active.getLine(active.baseY + row).getCell(column);
}

it("applies a theme when it is saved, to the open message and the empty cells too", async () => {
  const home = homeWithTopics(3);
  const reader = await ReaderTerminal.open(home, ["-layout", "split"]);
  await reader.press("\r", "Subject: Topic 1.");
  home.write("Mail/tmh.theme", "include dark\ncursor bold black on yellow\nheader purple\ndate 208\n");
  await reader.waitFor("tmh.theme:3: ");
  const background = (row: number, column: number) => cellAt(reader, row, column).getBgColor();
  expect([background(0, 40), background(1, 40), background(18, 79), background(23, 79)]).toEqual([
    236, 3, 234, 236,
  ]);
  expect(cellAt(reader, 2, reader.lines()[2].indexOf("Mar")).getFgColor()).toBe(208);
  expect(cellAt(reader, reader.find("Subject:").row, 1).getFgColor()).toBe(110);
});

describe("an open message", () => {
  const numbered = Array.from({ length: 60 }, (_, index) => `line ${index + 1}\n`).join("");
  const fields = { Cc: "bo@example.org", "Reply-To": "list@example.org" };

  it("has 14 lines of its text at 80x24, and w changes the layout", async () => {
    const reader = await ReaderTerminal.open(
      new Home().folder("inbox", [mail(fields, numbered), mail()], "cur: 1\n"),
    );
    await reader.press("\r", "line 14");
    await reader.press("w", "Layout: split.");
    expect([reader.shows("Hello."), reader.shows("line 14")]).toEqual([true, false]);
    await reader.press("w", "Layout: full.");
  });

  it("stands beside the list from 180 columns, with prose at 80 and a table as it is", async () => {
    const table = `name   ${"x ".repeat(50)}end`;
    const home = new Home().folder("inbox", [mail({}, `${"word ".repeat(40)}\n\n${table}\n`)]);
    const reader = await ReaderTerminal.open(home, [], { columns: 179, rows: 50 });
    await reader.press("\r", table);
    expect(reader.lines().filter((line) => /│ (word ){15}word$/.test(line))).toHaveLength(2);
    reader.resize(180, 50);
    await reader.waitFor(() => /Ana Lima .*│ From: /.test(reader.lines()[1]));
  });

  it("keeps numbers in brackets for its links", async () => {
    const parts =
      '--b\nContent-Type: text/html\n\n<a href="https://example.org/">Tickets</a>\n--b\nContent-Type: application/pdf; name=t.pdf\n\nx\n--b--\n';
    const home = new Home().folder("inbox", [mail({ "Content-Type": "multipart/mixed; boundary=b" }, parts)]);
    const reader = await ReaderTerminal.open(home);
    await reader.press("\r", "Part 2: t.pdf");
    expect(reader.text().match(/\[\d+\]/g)).toEqual(["[1]"]);
  });
});

describe("the list", () => {
  it("shows a time only for today's mail", () => {
    const midnight = new Date().setUTCHours(0, 0, 0, 0);
    const home = new Home().folder(
      "inbox",
      [midnight - 60_000, midnight].map((time) => mail({ Date: new Date(time).toUTCString() })),
    );
    const [yesterday, today] = home
      .tmh(["scan", "-form", "scan.tmh"], { env: { TERM: "dumb" } })
      .out.split("\n");
    expect([yesterday, today]).toEqual([
      expect.stringMatching(/ [A-Z][a-z]{2} \d\d {3}Ana/),
      expect.stringContaining(" 00:00 "),
    ]);
  });

  it("names a thread's subject once, bounds its depth, and goes from thread to thread", async () => {
    const chain = Array.from({ length: 12 }, (_, index) =>
      mail(
        {
          Subject: index === 11 ? "Lunch" : `${index ? "Re: " : ""}Plan`,
          "Message-ID": `<${index}@x>`,
          References: index ? `<${index - 1}@x>` : undefined,
        },
        `Text ${index}.\n`,
      ),
    );
    const home = new Home().folder("inbox", [...chain, mail({ Subject: "Other" })], "cur: 3\n");
    const reader = await ReaderTerminal.open(home, ["-threads"]);
    await reader.waitFor("└ Lunch");
    expect(reader.text().match(/Plan/g)).toHaveLength(1);
    expect(reader.find("Lunch").column - reader.find("Plan").column).toBeLessThanOrEqual(8);
    await reader.moveTo("]", "Other");
    await reader.press("]", "This is the last thread.");
    await reader.moveTo("[", "Plan");
  });
});

it("takes a theme's name in any case, and forgets one that does not exist", async () => {
  const home = new Home().folder("inbox", [mail()]);
  const reader = await ReaderTerminal.open(home);
  await reader.press(":theme Dark\r", () => cellAt(reader, 0, 40).getBgColor() === 236);
  await reader.press(":theme dusk\r", 'theme: there is no theme called "dusk"');
  home.write("Mail/tmh.theme", "one\ntwo\nthree\n");
  await reader.waitFor(/tmh.theme:1: .*There are 2 more problems, which :doctor lists/s);
  await reader.press(":doctor\r", "Output");
});
