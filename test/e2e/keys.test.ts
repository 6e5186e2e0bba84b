import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { Home } from "../support/home.ts";
import { describeWith } from "../support/packages.ts";
import { control, homeWithTopics, KEY, ReaderTerminal } from "../support/reader.ts";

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

describe("tmh.keys", () => {
  it("takes sequences, several commands and a screen's keys, and loses only a bad line", async () => {
    const home = homeWithTopics(3, "cur: 1\nunseen: 1-3\n").folder("old", []);
    const lines = [
      "d",
      "Hyper-x rmm",
      "x+a mark-read ; refile +old  # file as read",
      "x+f refile-to ; rmm",
      "[review]",
      "s",
      "D+D discard",
    ];
    home.write("Mail/tmh.keys", lines.join("\n"));
    const reader = await ReaderTerminal.open(home, [], { env: { EDITOR: "true" } });
    await reader.waitFor("tmh.keys:2:");
    await reader.press("d", "d is not bound.");
    await reader.press("x", "x+a: file as read");
    await reader.press("z", "x+z is not bound.");
    await reader.press("xa", "Refiled 1 to +old.");
    await reader.press("u", "3 messages, 3 unseen");
    await reader.press("xf", "Refile to:");
    await reader.press(KEY.escape, () => !reader.shows("Refile to:"));
    await reader.press("r", "l later");
    expect([home.numbers("inbox"), reader.shows("s send")]).toEqual([[1, 2, 3], false]);
    await reader.press("DD", /Discard/);
  });
});

describe("a pipe", () => {
  it("takes the selection in the order listed, and stops at a failure", async () => {
    const home = homeWithTopics(3);
    const reader = await ReaderTerminal.open(home, ["-reverse"]);
    await reader.press(`${control("a")}:pipe 'grep Body | tee -a piped | grep -v 2'\r`, "Press any key");
    await reader.press(" ", "not run for the 1 after that");
    expect(home.read("piped")).toBe("Body 3.\nBody 2.\n");
  });

  it("gives git am a series as one mbox", async () => {
    const home = new Home();
    const git = (line: string) => home.run("sh", ["-c", `cd repo && ${line}`]).out;
    home.write(".gitconfig", "[user]\nname = Ana\nemail = ana@example.org\n");
    home.write("repo/file", "");
    git('git init -q && git add . && for n in 0 1 2; do echo $n >>file; git commit -qam "Step $n"; done');
    const patches = ["HEAD~1", "HEAD"].map((commit) =>
      git(`git format-patch -1 --stdout ${commit} | sed 1d`),
    );
    git("git reset -q --hard HEAD~2");
    const reader = await ReaderTerminal.open(home.folder("inbox", patches));
    await reader.press(`${control("a")}\\git -C repo am`, "Pipe as an mbox to: git -C repo am");
    await reader.press("\r", "Press any key");
    expect(git("git log --format=%s")).toBe("Step 2\nStep 1\nStep 0\n");
  });

  it("keeps the From lines of commit messages, in an mbox that any reader splits rightly", async () => {
    const home = new Home();
    const git = (line: string) => home.run("sh", ["-c", `cd repo && ${line}`]).out;
    const history = () => git("git log --format='%an %T %B'");
    home.write(".gitconfig", "[user]\nname = Ana\nemail = ana@example.org\n");
    home.write("repo/file", "");
    git("git init -q && git add . && git commit -qm Start");
    const steps = [
      ["From now on, a=b.\n>From a quote.", Buffer.from(`tab\t\n\n${"long ".repeat(40)}\n`)],
      ["From ana Mon Sep 17 00:00:00 2001\nGrüße", Buffer.from("From here\n")],
      ["From Latin-1.", Buffer.from("J\xf6rg\n", "latin1")],
    ] as const;
    const [first, second, third] = steps.map(([body, content], index) => {
      home.write("repo/file", content);
      home.write("log", `Step ${index}\n\n${body}\n`);
      git("git commit -qaF ../log && git format-patch -1 --stdout >../patch");
      return readFileSync(home.path("patch"), "latin1");
    });
    const before = history();
    git("git reset -q --hard HEAD~3");
    const withoutEnvelope = (patch: string) => patch.replace(/^.*\n/, "");
    const stored = [withoutEnvelope(first).replaceAll("\n", "\r\n"), second, withoutEnvelope(third)];
    for (const [index, patch] of stored.entries())
      home.write(`Mail/inbox/${index + 1}`, Buffer.from(patch, "latin1"));
    const reader = await ReaderTerminal.open(home);
    await reader.press(`${control("a")}\\tee mbox | git -C repo am`, "tee mbox | git -C repo am");
    await reader.press("\r", "Press any key");
    expect(history()).toBe(before);
    expect(home.read("mbox").match(/^From /gm)).toHaveLength(3);
  });
});
