import { expect, it } from "vitest";
import { control, homeWithTopics, KEY, ReaderTerminal } from "../support/reader.ts";

async function atWorkbench() {
  const home = homeWithTopics(3, "cur: 2\n", "scan: -form scan.a\n");
  home.write("Mail/scan.a", "a%(msg)");
  home.write("Mail/scan.b", "b%(msg)");
  const reader = await ReaderTerminal.open(home, [], { columns: 100, rows: 30 });
  await reader.press("F", "Workbench");
  return { home, reader };
}

it("shows the folder in each installed format, and uses the chosen one", async () => {
  const { reader } = await atWorkbench();
  await reader.press("j", " b1\n b2\n b3");
  await reader.press("\r", /\+inbox.*\n.* b1/);
});

it("redraws at each keystroke, keeps the last good version, marks an error, and saves", async () => {
  const { home, reader } = await atWorkbench();
  await reader.press(`e${KEY.end}:`, " a1:\n a2:");
  await reader.press("%(decod", 'unknown function "decod"; did you mean "decode"?');
  expect(reader.text()).toContain(" a1:");
  const { row, column } = reader.find("a%(msg):%(decod");
  const cells = Array.from({ length: 17 }, (_, offset) =>
    reader.screen.buffer.active.getLine(row)?.getCell(column + offset),
  );
  expect(cells.findIndex((cell) => cell?.isInverse())).toBe("a%(msg):%(".length);
  await reader.press(control("s"), "not saved");

  await reader.press("e{subject})", " a2:Topic 2.");
  await reader.press(`${control("s")}\r`, "Saved");
  expect(home.read("Mail/scan.a")).toBe("a%(msg):%(decode{subject})");
});

it("traces the current message, and looks functions up", async () => {
  const { reader } = await atWorkbench();
  await reader.press("nt", /num +str +output[\s\S]* 3 +a3/);
  await reader.press("qf/ordinal\r", "%(ordinal");
});

it("previews the templates, and asks before it drops an edit", async () => {
  const { reader } = await atWorkbench();
  await reader.press("Gkk", "Subject: Re: Topic 2.");
  await reader.press("eX-About: %{subject}\r", "X-About: Topic 2.");
  await reader.press(KEY.escape, "e edit");
  await reader.press("q", "Leave without saving replcomps?");
  await reader.press("nG", /Workbench: .*forwcomps/);
});
