import { readFileSync, rmSync } from "node:fs";
import { expect, it } from "vitest";
import { TMH } from "../support/home.ts";
import { control, homeWithTopics, ReaderTerminal } from "../support/reader.ts";

/** Runs the reader from a shell, which afterwards says how it ended and what it left the terminal as. */
async function underShell(env = {}) {
  const home = homeWithTopics(2);
  const script = `sh -c 'echo $$ > pid; exec "$0"' ${TMH}; echo "ended with $?"; stty -a | grep -o -- '-\\?icanon'; read x`;
  const reader = await ReaderTerminal.open(home, ["-c", script], { program: "/bin/sh", env });
  return { home, reader, pid: Number(readFileSync(home.path("pid"), "utf8")) };
}

async function expectRestored(reader: ReaderTerminal, status: number) {
  await reader.waitFor(new RegExp(`ended with ${status}\nicanon`));
  const { modes, buffer } = reader.screen;
  expect(buffer.active.type).toBe("normal");
  expect([modes.mouseTrackingMode, modes.bracketedPasteMode, modes.applicationCursorKeysMode]).toEqual([
    "none",
    false,
    false,
  ]);
  expect(modes.wraparoundMode).toBe(true);
  expect(reader.output.lastIndexOf("\x1b[?25h")).toBeGreaterThan(reader.output.lastIndexOf("\x1b[?25l"));
}

it("gives the terminal back on quit", async () => {
  const { reader } = await underShell();
  expect(reader.screen.buffer.active.type).toBe("alternate");
  reader.type("q");
  await expectRestored(reader, 0);
});

it.each([
  ["SIGTERM", 143],
  ["SIGINT", 130],
  ["SIGHUP", 129],
])("gives the terminal back on %s", async (signal, status) => {
  const { reader, pid } = await underShell();
  process.kill(pid, signal);
  await expectRestored(reader, status);
});

it("lets an editor that has the whole terminal finish before it ends on SIGTERM", async () => {
  const editor = homeWithTopics(0).script("editor", 'echo editing; read line; echo "$line" >> "$1"');
  // Outside UTF-8 the editor has no pane.
  const { home, reader, pid } = await underShell({ EDITOR: editor, LC_ALL: "C" });
  await reader.press("m", "To:");
  await reader.press("\r", "Subject:");
  await reader.press("\r", "editing");
  process.kill(pid, "SIGTERM");
  reader.type("last words\r");
  await expectRestored(reader, 143);
  expect(home.read("Mail/drafts/1")).toContain("last words");
});

it("gives the terminal back on a crash, and shows the error", async () => {
  const fault = homeWithTopics(0).write(
    "fault.cjs",
    'process.on("SIGUSR2", () => { throw new Error("planted"); });',
  );
  const { reader, pid } = await underShell({ NODE_OPTIONS: `--require ${fault}` });
  process.kill(pid, "SIGUSR2");
  await expectRestored(reader, 70);
  expect(reader.text()).toContain("Error: planted");
});

it("suspends on Ctrl-Z, and comes back at the window's new size", async () => {
  const shell = new ReaderTerminal(homeWithTopics(2), ["--norc", "-i"], { program: "/bin/bash" });
  await shell.press(`${TMH}\r`, "Topic 2.");
  await shell.press(control("z"), "Stopped");
  expect(shell.screen.buffer.active.type).toBe("normal");
  shell.resize(110, 30);
  await shell.press("fg\r", /drafts +│/);
  await shell.moveTo("j", "Topic 2.");
});

it("takes the terminal again after being stopped from outside", async () => {
  const home = homeWithTopics(2);
  const shell = new ReaderTerminal(home, ["--norc", "-i"], { program: "/bin/bash" });
  await shell.press(`sh -c 'echo $$ > pid; exec "$0"' ${TMH}\r`, "Topic 2.");
  process.kill(Number(home.read("pid")), "SIGSTOP");
  await shell.waitFor("Stopped");
  shell.type("fg\r");
  await shell.waitFor(() => !shell.text().includes("Stopped"));
  await shell.moveTo("j", "Topic 2.");
});

it("lends the terminal to a shell command, which sees the cursor as cur and may be interrupted", async () => {
  const reader = await ReaderTerminal.open(homeWithTopics(3));
  // Only built-in commands follow the output: a shell can miss a Ctrl-C that comes as it starts a program.
  await reader.press(`j!echo "$(${TMH} scan cur -format 'cur is %(msg)')"; read line\r`, "cur is 2");
  await reader.press(control("c"), "Press any key");
  await reader.moveTo(" ", "Topic 2.");
});

it("says plainly when there is no terminal, or one that cannot draw", async () => {
  const home = homeWithTopics(1);
  expect(home.tmh([])).toMatchObject({ status: 1, err: expect.stringContaining("needs a terminal") });
  const dumb = new ReaderTerminal(home, [], { env: { TERM: "dumb" } });
  expect((await dumb.exited).exitCode).toBe(1);
  expect(dumb.text()).toContain("tmh msh");
});

it("refuses a terminal that cannot draw before it offers the demo", async () => {
  const home = homeWithTopics(0);
  rmSync(home.path(".mh_profile"));
  const dumb = new ReaderTerminal(home, [], { env: { TERM: "dumb" } });
  expect((await dumb.exited).exitCode).toBe(1);
  expect(dumb.text()).not.toContain("demo");
});

it("says that a key is not bound, until the next key", async () => {
  const reader = await ReaderTerminal.open(homeWithTopics(2));
  await reader.press("y", "y is not bound. ? lists the keys.");
  await reader.moveTo("j", "Topic 2.");
  expect(reader.bottomLine()).not.toContain("not bound");
});

it("takes an unknown terminal for an ANSI one", async () => {
  const reader = await ReaderTerminal.open(homeWithTopics(2), [], { env: { TERM: "never-heard-of-it" } });
  expect(reader.bottomLine()).toContain("No terminfo entry for TERM=never-heard-of-it");
  await reader.moveTo("j", "Topic 2.");
});

it.each([
  ["marked", "xterm-256color", "\x1b[200~one\rddd\r\x1b[201~"],
  ["unmarked", "vt100", "one\rddd\r"],
  ["unexpectedly unmarked", "tmux-256color", "one\rddd\r"],
])("never runs %s pasted text as keys", async (_kind, TERM, pasted) => {
  const home = homeWithTopics(5);
  const reader = await ReaderTerminal.open(home, [], { env: { TERM } });
  await reader.moveTo("\x1b[200~ddd\x1b[201~j", "Topic 2.");
  await reader.press("/", "Search:");
  await reader.press(pasted, "Search: one ddd");
  expect(home.numbers("inbox")).toHaveLength(5);
});

it("does not run a long unbracketed paste on the list", async () => {
  const home = homeWithTopics(5);
  const reader = await ReaderTerminal.open(home, [], { env: { TERM: "vt100" } });
  await reader.press("add and do\r".repeat(50), "Pasted text");
  expect(home.numbers("inbox")).toHaveLength(5);
});
