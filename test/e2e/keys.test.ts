import { expect, it } from "vitest";
import { describeWith } from "../support/packages.ts";
import { homeWithTopics, ReaderTerminal } from "../support/reader.ts";

describeWith(["ncurses-term"], "keys", () => {
  it.each([
    ["xterm-256color", { Enter: "\x1bOM", "*": "\x1bOj", "C-Right": "\x1b[1;5C", "S-F1": "\x1b[1;2P" }],
    ["tmux-256color", { Enter: "\x1bOM", Home: "\x1b[1~", Up: "\x1b[A" }],
    ["rxvt", { "S-Delete": "\x1b[3$", "C-Delete": "\x1b[3^", "S-Home": "\x1b[7$", F1: "\x1b[11~" }],
    ["konsole", { "S-F3": "\x1bO2R", "C-F1": "\x1bO5P" }],
    ["linux", { F2: "\x1b[[B", "S-Tab": "\x1b\t" }],
    ["cons25", { F1: "\x1b[M", PgDn: "\x1b[G" }],
  ])("of %s are each one key, by its name", async (TERM, keys) => {
    const home = homeWithTopics(1);
    const names = Object.keys(keys);
    home.write("Mail/tmh.keys", names.map((name, index) => `${name} mark -sequence key${index}\n`).join(""));
    const reader = await ReaderTerminal.open(home, [], { env: { TERM } });
    for (const [index, sequence] of Object.values(keys).entries())
      await reader.press(sequence, `Added 1 to key${index}.`);
    expect(home.numbers("inbox")).toEqual([1]);
  });
});

it("drops an unknown sequence whole", async () => {
  const reader = await ReaderTerminal.open(homeWithTopics(1));
  const unknown = [
    "\x1b[99~",
    "\x1b[100;5u",
    "\x1b[?1;2$y",
    "\x1b[1;33d",
    "\x1bO9;9z",
    "\x1b[>0;10;1c",
    "\x1b[I",
    "\x1b]11;rgb:dddd/dddd/dddd\x07",
    "\x1bP>|dd\x1b\\",
  ];
  await reader.press(":a", ":a");
  await reader.press(`${unknown.join("")}z`, /z$/m);
  expect(reader.bottomLine()).toBe(" :az");
});
