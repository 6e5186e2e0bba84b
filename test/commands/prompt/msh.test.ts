import { describe, expect, it } from "vitest";
import { numbered, subjects } from "../../support/folders.ts";
import { Home, mail } from "../../support/home.ts";
import { TerminalSession } from "../../support/terminal.ts";

const MBOX = ["a", "b"].map((Subject) => `From ana Mon Mar  2 14:10:00 2020\n${mail({ Subject })}\n`);

function setUp() {
  return new Home().folder("inbox", numbered([1, 2, 3]), "cur: 1\n").folder("archive", []);
}

describe("with a script", () => {
  it("goes on after an error, stops at quit, and tells its caller", () => {
    const home = setUp();
    const input = "# tidy\r\nrmm 9\r\n\r\nrmm 2\r\nundo\r\nmsh\r\nquit\r\nrmm 1\r\n";
    expect(home.tmh(["msh"], { input })).toEqual({
      out: "Undone: Deleted 2.\n",
      err: "msh: rmm: message 9 doesn't exist\nmsh: msh: unknown command; help lists them\n",
      status: 1,
    });
    expect(home.numbers("inbox")).toEqual([1, 2, 3]);
  });

  it("prompts only if asked to", () => {
    const { out, status } = setUp().tmh(["msh", "-prompt", "> ", "+archive"], { input: "folder -fast" });
    expect([out, status]).toEqual(["> archive\n> ", 0]);
  });

  it.each([
    ["yes", MBOX[1]],
    ["no", MBOX.join("")],
  ])("asks on quit whether to change a packed file: %s", (answer, content) => {
    const home = setUp();
    home.write("box", MBOX.join(""));
    const { out } = home.tmh(["msh", "box"], { input: `refile 1 +archive\nfolder\nquit\n${answer}\n` });
    expect(out).toMatch(/^box\+ has 1 message {3}\(2-2\)\.\nUpdate box/);
    expect([home.read("box"), subjects(home, "archive")]).toEqual([content, { 1: "a" }]);
    expect(home.read("Mail/context")).toBe("Current-Folder: inbox\n");
  });
});

describe("on a terminal", () => {
  async function open(words: string[] = [], env = {}) {
    const home = setUp();
    const terminal = new TerminalSession(home, ["msh", ...words], { env });
    const prompts = (count: number) =>
      terminal.waitFor(() => terminal.lines().filter((line) => line.startsWith("(msh)")).length === count);
    await prompts(1);
    return { home, terminal, prompts };
  }

  it("completes with Tab, recalls with the arrows, and outlives Ctrl-C", async () => {
    const { home, terminal, prompts } = await open();
    for (const [keys, shown] of [
      ["refi\t", "refile"],
      ["fir\t", "refile first"],
      ["+ar\t", "refile first +archive"],
    ]) {
      terminal.type(keys);
      await terminal.waitFor(shown);
    }
    for (const [index, keys] of ["\r", "rmm all\x03", "\x1b[A\r"].entries()) {
      terminal.type(keys);
      await prompts(index + 2);
    }
    terminal.type("\x04");
    expect((await terminal.exited).exitCode).toBe(0);
    expect([subjects(home, "archive"), home.numbers("inbox")]).toEqual([{ 1: "m1", 2: "m2" }, [3]]);
  });

  it("stops one command at Ctrl-C, and can still undo", async () => {
    const { home, terminal } = await open();
    terminal.type("rmm 1\rmark | tr a-z A-Z >shown; exec tail -f shown\r");
    await terminal.waitFor("CUR: 1");
    terminal.type("\x03");
    await terminal.waitFor(/\(msh\)\n+$/);
    terminal.type("undo\r");
    await terminal.waitFor("Undone");
    expect(home.numbers("inbox")).toEqual([1, 2, 3]);
  });

  it("holds a bracketed paste until Enter, and drops it at Ctrl-C", async () => {
    const { home, terminal } = await open();
    expect(terminal.screen.modes.bracketedPasteMode).toBe(true);
    terminal.type("\x1b[200~rmm 1\rrmm 2\r\x1b[201~");
    await terminal.waitFor("rmm 2");
    terminal.type("\x03");
    await terminal.waitFor(/\(msh\)\n+$/);
    terminal.type("\x1b[200~rmm 3\rquit\r\x1b[201~\r");
    await terminal.exited;
    expect(home.numbers("inbox")).toEqual([1, 2]);
  });

  it("outlives Ctrl-C on a dumb terminal too", async () => {
    const { home, terminal, prompts } = await open([], { TERM: "dumb" });
    terminal.type("rmm 1\x03");
    await prompts(2);
    terminal.type("rmm 2\rquit\r");
    expect((await terminal.exited).exitCode).toBe(0);
    expect(home.numbers("inbox")).toEqual([1, 3]);
  });

  it("loses nothing of a paste", async () => {
    const { home, terminal } = await open();
    terminal.type("rmm 1\rrefile 2 +new\ryes\rqu");
    await terminal.waitFor("(msh) qu");
    terminal.type("it\r");
    await terminal.exited;
    expect([subjects(home, "new"), home.numbers("inbox")]).toEqual([{ 1: "m2" }, [3]]);
  });

  it.each([
    [[], { TERM: "dumb" }],
    [["-noedit"], {}],
  ])("writes no escape sequence with %j %j", async (words, env) => {
    const { terminal, prompts } = await open(words, env);
    terminal.type("mhparam path\r");
    await prompts(2);
    terminal.type("\x04");
    await terminal.exited;
    expect(terminal.output).toBe("(msh) mhparam path\r\nMail\r\n(msh) \r\n");
  });
});
